title: A table of eight colours
size: 800x600
samples: 1
fractal: {escape_radius: 10}
color:
  mode: table
  palette: ["#000000", "#264653", "#2a9d8f", "#8ab17d", "#e9c46a", "#f4a261", "#e76f51", "#6d3b47"]
keyframes:
  - {bounds: [-2.1, 0.7, -1.2, 1.2], maxiter: 100}

title: The Mandelbrot set
size: 1920x1080
samples: 9
color:
  palette: ocean
  cycle: 5
  offset: 0.03
keyframes:
  - center: [-0.72, 0]
    zoom: 1.22

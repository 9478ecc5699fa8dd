title: Bands of counts
size: 800x600
samples: 1
fractal: {escape_radius: 2}
color:
  mode: bands
  bands:
    - {up_to: 2, color: "#14213d"}
    - {up_to: 4, color: "#1d4e89"}
    - {up_to: 7, color: "#00b2ca"}
    - {up_to: 12, color: "#f6e7cb"}
    - {up_to: 25, color: "#f79256"}
    - {color: "#d62246"}
keyframes:
  - {bounds: [-2.1, 0.7, -1.2, 1.2], maxiter: 200}

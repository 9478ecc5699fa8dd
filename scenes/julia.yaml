# c lies just outside the Mandelbrot set, so this Julia set is dust, though barely.
title: Julia set, c outside
size: 1920x1080
samples: 9
fractal:
  julia: [-0.8, 0.156]
color:
  palette: orchid
  cycle: 14
keyframes:
  - center: [0, 0]
    zoom: 0.95

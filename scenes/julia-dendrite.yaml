# c = i lies on the boundary of the Mandelbrot set. Its Julia set has no inside, only branches.
version: 2
title: Julia set, c on the boundary
size: 1920x1080
samples: 9
fractal:
  julia: [0, 1]
color:
  look: neon
  glow: 0.6
keyframes:
  - center: [0, 0]
    zoom: 1.05
    rotation: -42

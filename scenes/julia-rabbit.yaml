# c lies inside the Mandelbrot set, in the bulb of period 3: Douady's rabbit.
title: Julia set, c inside
size: 1920x1080
samples: 9
fractal:
  julia: [-0.07, 0.675]
color:
  mode: stripes
  palette: gilt
  cycle: 12
  offset: 0.2
  interior: "#0a0806"
keyframes:
  - center: [0, 0]
    zoom: 1.02
    rotation: -40

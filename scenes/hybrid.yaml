# Two Mandelbrot steps, then one of the Burning Ship. It ends on a minibrot of period 432.
version: 2
title: A hybrid's antenna
fractal:
  formula: [mandelbrot, mandelbrot, burning-ship]
color:
  look: frost
keyframes:
  - time: 0
    center: [-0.5, 0]
    zoom: 1.3
    stretch: auto
  - time: 68
    center: [-1.54165252846711396213297995156497140001, -0.00000013956628605256498405711104925137]
    zoom: 2.4e-34
    rotation: -80.3
  - time: 70

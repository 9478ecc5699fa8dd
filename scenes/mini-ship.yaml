# From the Burning Ship's antenna to a mini-ship of period 742, found with `zoomer find`.
# `stretch: auto` takes the shear out of every view on the way.
version: 2
title: A ship at 1e-61
mirror: true
depth_counter: true
fractal:
  formula: burning-ship
keyframes:
  - time: 0
    center: [-0.45, -0.5]
    zoom: 1.4
    stretch: auto
  - time: 118
    center:
      - -1.66966055475388255796624467377179284386612188039034001323608042483
      - -0.00078445650735508306996877213729373767517930789096141045656753815
    zoom: 2.3e-61
    rotation: -1.1
  - time: 120

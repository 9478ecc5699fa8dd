# Mirrored, as the ship is usually shown: with the imaginary axis up it hangs upside down.
version: 2
title: The Burning Ship's armada
size: 1920x1080
samples: 16
mirror: true
fractal:
  formula: burning-ship
color:
  look: lava
keyframes:
  - center: [-1.757, -0.036]
    zoom: 0.05
    maxiter: 1000

# Mirrored, as the ship is usually shown: with the imaginary axis up it hangs upside down.
title: The Burning Ship's armada
size: 1920x1080
samples: 16
mirror: true
fractal:
  formula: burning-ship
color:
  palette: ember
  transfer: log
  cycle: 6
  offset: 0.72
keyframes:
  - center: [-1.757, -0.036]
    zoom: 0.05
    maxiter: 1000

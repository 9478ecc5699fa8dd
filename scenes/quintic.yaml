version: 2
title: Power five
size: 1920x1080
samples: 9
fractal:
  power: 5
color:
  look: glass
keyframes:
  - center: [0.5868796356340782, 0.0139126410665129]
    zoom: 0.00045
    rotation: 164.4

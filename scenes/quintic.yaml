title: Power five
size: 1920x1080
samples: 9
fractal:
  power: 5
color:
  mode: histogram
  palette: aurora
  cycle: 2.1
  offset: 0.02
  relief: 0.5
keyframes:
  - center: [0.5868796356340782, 0.0139126410665129]
    zoom: 0.00045
    rotation: 164.4

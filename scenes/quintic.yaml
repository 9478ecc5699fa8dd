title: Power five
size: 1920x1080
samples: 9
fractal:
  power: 5
color:
  mode: histogram
  palette: aurora
  relief: 0.5
keyframes:
  - center: [0.5688, 0.0268]
    zoom: 0.012

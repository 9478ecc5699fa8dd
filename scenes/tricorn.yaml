title: Tricorn
size: 1920x1080
samples: 9
fractal:
  formula: tricorn
color:
  mode: stripes
  stripes: 6
  palette: moss
  offset: 0.15
keyframes:
  - center: [-0.42, 0]
    zoom: 1.7
    maxiter: 1000

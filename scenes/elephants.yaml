# The light goes once round while the camera drifts in.
title: Elephant valley in relief
color:
  palette: gilt
  cycle: 12
  offset: 0.88
  relief: 1
keyframes:
  - time: 0
    center: [0.2865, 0.0135]
    zoom: 0.005
    light: 120
  - time: 12
    center: [0.28693186889504513, 0.014286693904085048]
    zoom: 0.00025
    light: 480

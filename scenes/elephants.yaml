# The light goes once round while the camera drifts in.
version: 2
title: Elephant valley in gold
color:
  look: gold
keyframes:
  - time: 0
    center: [0.2865, 0.0135]
    zoom: 0.005
    light: 120
  - time: 12
    center: [0.28693186889504513, 0.014286693904085048]
    zoom: 0.00025
    light: 480

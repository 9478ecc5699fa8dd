# The constant travels along the edge of Seahorse Valley while the palette turns.
version: 2
title: Julia metamorphosis
color:
  look: silk
keyframes:
  - time: 0
    center: [0, 0]
    zoom: 1.05
    maxiter: 1500
    julia: [-0.835, 0.2321]
  - time: 5
    julia: [-0.8, 0.156]
  - time: 10
    julia: [-0.7269, 0.1889]
    offset: 0.05

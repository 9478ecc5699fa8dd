version: 2
title: Written by the second release
size: 32x16
fps: 4
samples: 1
color: {look: gold}
keyframes:
  - {center: [0, 1], zoom: 1e-30, maxiter: 300}
  - {time: 1}

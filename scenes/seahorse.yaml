# From the whole set, down Seahorse Valley, to a minibrot of period 39.
version: 2
title: Seahorse valley
size: 1280x720
fps: 30
keyframes:
  - time: 0
    center: [-0.75, 0]
    zoom: 1.3
  - time: 19
    center: [-0.74364341, 0.13182584]
    zoom: 3.3e-6
    rotation: 31.7
  - time: 20

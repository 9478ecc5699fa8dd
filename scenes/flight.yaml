# Two keyframes far apart: the camera pulls out, crosses and dives by itself.
version: 2
title: From one minibrot to another
shutter: 180
depth_counter: true
color:
  look: lava
captions:
  - {text: Period 71, start: 0, end: 2.5}
  - {text: Period 39, start: 23.5}
keyframes:
  - time: 0
    center: [-0.7453083547, 0.1126067448]
    zoom: 4e-7
    rotation: 122
  - time: 1
  - time: 25
    center: [-0.74364341, 0.13182584]
    zoom: 3.6e-6
    rotation: 31.7
  - time: 26

# Each setting keeps its own time, and the camera takes no notice.
version: 3
title: Three looks in one dive
tracks:
  color.look:
    - {time: 3, value: enamel}
    - {time: 5, value: gold}
    - {time: 9, value: gold}
    - {time: 11, value: neon}
  color.interior: [{time: 11, value: black}, {time: 16, value: "#1a0630"}]
  color.light: 125 + 20 * t
keyframes:
  - {center: [-0.75, 0], zoom: 1.3}
  - {time: 15, center: [-0.74364341, 0.13182584], zoom: 3.3e-6, rotation: 31.7}
  - time: 16

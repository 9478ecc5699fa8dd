# The light sinks and reddens. Its highlights roll off, however high the exposure.
version: 3
title: Sunset on steel
color: {look: gold, palette: steel}
tracks:
  color.light_elevation: [{time: 0, value: 70}, {time: 8, value: 15}]
  color.light_color: [{time: 0, value: white}, {time: 8, value: "#ff8a3c"}]
  color.exposure: [{time: 0, value: 0.3}, {time: 8, value: -0.2}]
keyframes:
  - {center: [-0.7453, 0.1127], zoom: 0.004}
  - {time: 8, center: [-0.745428, 0.113009], zoom: 0.0004}

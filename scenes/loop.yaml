# An endless zoom. Round this point the set repeats itself, 1.328 times as small and turned by
# 119.55 degrees: the last view is the first, twelve repeats on.
version: 3
title: An endless spiral
loop: true
color: {look: silk}
tracks:
  color.light: 125 + 60 * t
keyframes:
  - center: [-0.10109636384562216, 0.95628651080914150]
    zoom: 1e-6
  - {time: 6, zoom: 3.31381e-8, rotation: 5.363}

title: Hue by count
size: 800x600
samples: 1
fractal: {escape_radius: 2}
color: {mode: hue}
keyframes:
  - {bounds: [-2.1, 0.7, -1.2, 1.2], maxiter: 80}

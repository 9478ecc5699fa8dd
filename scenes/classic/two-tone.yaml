title: Inside and outside
size: 800x600
samples: 1
fractal: {escape_radius: 2}
color: {mode: two-tone, interior: black, exterior: white}
keyframes:
  - {bounds: [-2.1, 0.7, -1.2, 1.2], maxiter: 100}

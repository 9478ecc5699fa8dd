# Three shots: a cut, and then a dissolve.
version: 3
title: A short film
fade: {in: 1, out: 2}
color: {look: gold}
shots:
  - captions: [{text: Elephant valley, style: title, start: 1, end: 4.5}]
    keyframes:
      - {center: [0.2865, 0.0135], zoom: 0.005}
      - {time: 5, center: [0.286931869, 0.014286694], zoom: 0.0005, ease: linear}
  - color: {look: neon}
    fractal: {julia: [-0.8, 0.156]}
    tracks:
      fractal.julia: -0.8 + 0.156i + 0.004 * exp(i * t)
    keyframes:
      - {zoom: 1, maxiter: 1000}
      - {time: 5, zoom: 0.7}
  - {scene: seahorse, color: {look: enamel}, duration: 12, dissolve: 1.5}

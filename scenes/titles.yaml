# A title, a line in the corner and closing credits with a logo, over a slow turn into a spiral.
version: 3
title: Titles and credits
color: {look: lava}
captions:
  - {text: "Pinwheels\nA dive into Seahorse Valley", style: title, start: 1, end: 6}
  - {text: The first spiral, style: title, size: 4.5, position: bottom-left, start: 7, end: 11}
  - style: credits
    start: 12
    fade: 1.5
    image: titles.png
    text: |
      Formula: z² + c
      Place: −0.7453 + 0.1126i
      Look: Lava
      Drawn with: zoomer

      With thanks to:
      Gaston Julia
      Benoit Mandelbrot
keyframes:
  - {center: [-0.7453, 0.1126], zoom: 4e-3}
  - {time: 18, zoom: 4e-4, rotation: 40}

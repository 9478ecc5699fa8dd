title: Barnsley's fern
size: 1280x720
fps: 30
fractal:
  formula: ifs
  depth: auto
  triangles:
    - points: [[0, 0], [2, 0], [0, 10]]
    - {points: [[0, 0], [0, 0], [0, 1.6]], color: "#8a7a35"}  # The stem: a flat triangle.
    - {points: [[0, 1.6], [0.4, 2.06], [-2.6, 3.8]], color: "#046b45"}  # The lowest left leaf.
    - {points: [[0, 0.44], [-0.3, 0.96], [2.8, 2.84]], color: "#0a7f5c"}  # The lowest right leaf.
    - {points: [[0, 1.6], [1.7, 1.52], [0.4, 10.1]], color: "#c8f05a"}  # All the rest.
color:
  background: "#030b0a"
keyframes:
  - center: [0.75, 4.95]
    zoom: 3.3
    rotation: 62
  # A leaf of a leaf of a leaf, and so on: the same five maps leave this point in place.
  - time: 20
    center: [-1.0593865074126823, 5.2649811104641495]
    zoom: 1e-5
    rotation: 300
  - time: 30
    center: [0.75, 4.95]
    zoom: 3.3
    rotation: 422

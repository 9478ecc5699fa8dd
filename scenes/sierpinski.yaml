title: Sierpinski triangle
size: 1280x720
fps: 30
fractal:
  formula: ifs
  depth: auto
  triangles:
    - points: [[-1, 0], [1, 0], [0, 1.732]]
    - {points: [[-1, 0], [0, 0], [-0.5, 0.866]], color: "#ff1f6b"}
    - {points: [[0, 0], [1, 0], [0.5, 0.866]], color: "#6a4bff"}
    - {points: [[-0.5, 0.866], [0.5, 0.866], [0, 1.732]], color: "#ffd84a"}
color:
  background: "#07061a"
keyframes:
  - center: [0, 0.866]
    zoom: 1
  # The point that the three maps, taken in turn, leave in place. It lies in the set at any depth.
  - time: 30
    center: [-2/7, 1.732/7]
    zoom: 2.2e-12
    rotation: 120

title: Seahorse valley
size: 1280x720
fps: 30
keyframes:
  - center: [-0.75, 0]
    zoom: 1.4
  - time: 20
    center: [-0.743643887037158704752191506114774, 0.131825904205311970493132056385139]
    zoom: 2e-6
    rotation: 90

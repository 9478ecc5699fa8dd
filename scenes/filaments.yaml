# Distance shading alone: every filament is drawn, however thin it really is.
title: Filaments in ink
size: 1920x1080
samples: 4
color:
  palette: ["#f6f1e4"]
  interior: "#16202e"
  outline: 1.6
keyframes:
  - center: [-0.1607, 1.0367]
    zoom: 0.016
    rotation: 100

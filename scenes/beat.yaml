# A music video. Try your own song: zoomer render beat --audio song.mp3
version: 3
title: On the beat
audio: song.opus
pace: music
fade: {in: 0.5, out: 2}
tracks:
  color.look:
    - {time: 0, value: enamel}
    - {time: bar 5, value: gold, ease: step}
    - {time: bar 10, value: gold}
    - {time: bar 11, value: enamel}
  color.offset: (floor(bar) - 1) / 6 # A step on each bar.
  color.exposure: 0.4 * pulse * bass
keyframes:
  - {center: [-0.7, 0], zoom: 1.3}
  - time: bar 12
    center: [-0.799095455989367, 0.181049397340205]
    zoom: 4.6e-9
    rotation: 41
  - time: bar 13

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
    center: [-1.766216727310942, -0.011767992140347]
    zoom: 1.3e-9
    rotation: 161
  - time: bar 13

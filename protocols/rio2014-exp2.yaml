# yaml-language-server: $schema=protocol.schema.json
# Rio, Rhea & Warren (2014), Follow the leader: Visual control of speed in pedestrian following.
# Journal of Vision 14(2):4. Experiment 2.
#
# Is following speed controlled by optical expansion or by binocular disparity? Each specifies a
# speed of its own for three seconds.
version: 1
title: Expansion against disparity in following a pole

factors:
  disparity: [0.4, 0.8, 1.2]  # the speed that it specifies, in m/s
  expansion: [0.4, 0.8, 1.2]
repetitions: 8
practice: 5

instructions: >
  Stand at the blue pole, face the red one and press the button. Then follow behind the pole as if
  you were following a friend down the street.

crowd:
  speed: 0.8
  start: {shape: linear, over: 0.5}
  body: pole
  pole: {width: 0.6, height: 1.6, waiting_colour: red, colour: green, textured: true}
  groups:
    target:
      arc: {radius: 3}

perturbations:
  # The speed holds for 2.5 s (SD 1) after the start's 0.5 s. Our choice: within 1.5 SD of that.
  - at: {mean: 3, sd: 1, from: 1.5, to: 4.5}
    lasts: 3
    depth: $disparity - 0.8
    expansion: $expansion - 0.8
    ramp: step

display:
  ground: false
  backdrop: cylinder
  cylinder_radius: 500

procedure:
  start_by: button
  wait: 1
  sounds: {appear: boing, begin: none}
  duration: 10  # Our choice: at least 2.5 s after the manipulation, and at most 9 m.
  start_pole: {width: 0.6, height: 1.6, colour: blue}
  orienting_pole: {distance: 3, shown: false}  # The red target is the pole to face.

analysis:
  measure: speed-change
  heading_cutoff: 1.0
  speed_cutoff: 1.0
  drop_first: 1.5
  field_of_view: 63
  models: [expansion, speed-matching, constant-velocity]

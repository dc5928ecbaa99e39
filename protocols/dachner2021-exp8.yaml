# yaml-language-server: $schema=protocol.schema.json
# Dachner (2021), A visual model of collective behavior in crowds. Thesis, Brown University.
# Experiment 8.
#
# Does depth count in a crowd? Poles change speed, or only expand, with and without depth cues.
version: 1
title: Expansion against depth in a crowd of poles

factors:
  information: [speed, expansion]
  change: [-0.2, 0.2]  # of speed, real or specified, in m/s
  perturbed: [9, 12]
  ground: [true, false]
  viewing: [stereo, synoptic]
controls:
  - {information: none, change: 0, perturbed: 0}  # One for each ground and viewing.
repetitions: 4
practice: 2  # Our choice.

instructions: >
  Walk to the green pole and face the red one. When a group of poles appears, walk with them as if
  walking down the street with them, keeping a consistent distance and orientation to them.

crowd:
  speed: 1.0
  start: step  # Our reading: they appear already moving, as in Experiment 7.
  body: pole
  pole: {width: 0.4, height: 2, colour: yellow}  # The colour is our choice.
  jitter: {shape: uniform, x: 0.25, y: 0.25}     # Our reading: along both axes.
  groups:
    near: {count: 5, arc: {radius: 2, span: 100}}
    far:  {count: 7, arc: {radius: 3.5, span: 120}}

# Our choices: the nine are picked at random, and the changes are steps.
perturbations:
  - when: {information: [speed, none]}
    at: {from: 3, to: 5}
    lasts: 3
    count: $perturbed
    speed: $change
    ramp: step
  - when: {information: expansion}
    at: {from: 3, to: 5}
    lasts: 3
    count: $perturbed
    expansion: $change
    ramp: step

display:
  ground: $ground
  viewing: $viewing
  backdrop: void  # Our choice, so that no horizon is left when the ground is gone.

procedure:
  dwell: 3
  wait: 0
  sounds: {begin: none}
  end_distance: 10  # "The length of the room", as in Experiment 2.
  duration: 13      # Our choice: time enough for 10 m.

analysis:
  measure: speed
  window: [1, 3]
  mirror: [change]
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  field_of_view: 110
  models: [visual, visual-motion, metric, constant-velocity]

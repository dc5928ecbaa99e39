# yaml-language-server: $schema=protocol.schema.json
# Dachner (2021), A visual model of collective behavior in crowds. Thesis, Brown University.
# Experiment 7.
#
# Does depth count when expansion contradicts it? The pole of Experiment 2, in stereo on a ground,
# changes its size and never its speed.
version: 1
title: Following a pole whose expansion conflicts with depth

factors:
  eccentricity: [-60, -30, 0, 30, 60]
  distance: [1, 4]
  expansion: [-0.2, 0, 0.2]  # the change of speed that it specifies, in m/s
  turn: [-30, 0, 30]
repetitions: 2
blocks: 2
rest: {seconds: 0}  # Our choice: a break between the blocks, as long as wanted.
practice: 2         # Our choice.

instructions: >
  Walk to the green pole and face the red one. When a new pole appears, walk with it as if walking
  down the street with it, keeping a consistent distance and orientation to it.

crowd:
  speed: 0.8
  start: step  # It appears already moving.
  body: pole
  pole: {width: 0.4, height: 2, colour: yellow, textured: false}  # The colour is our choice.
  groups:
    target:
      arc: {radius: $distance, centre: $eccentricity}

perturbations:
  - at: 4.5
    expansion: $expansion
    heading: $turn  # Our reading: the pole really turns, which gives its angular velocity.
    ramp: step      # Our choice: the thesis names no ramp.

display:
  viewing: stereo
  ground: true
  backdrop: sky  # Our choice.

procedure:
  dwell: 3
  wait: 0
  sounds: {begin: none}
  end_distance: 10  # The length of the room, as in Experiment 2.
  duration: 17      # Our choice: time enough for 10 m behind a pole that slows down.

analysis:
  measure: speed
  last: 2
  # A left turn is mirrored with its whole scene, so turns toward and away stay apart. Speed is
  # not mirrored, so that expansion and contraction can be compared.
  mirror: [turn]
  mirror_with: {turn: [eccentricity]}
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  field_of_view: 180  # Our choice: poles at 60 degrees are followed, so people must look round.
  models: [visual, metric, constant-velocity]

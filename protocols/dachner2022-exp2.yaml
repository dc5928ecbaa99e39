# yaml-language-server: $schema=protocol.schema.json
# Dachner, Wirth, Richmond & Warren (2022), The visual coupling between neighbors explains local
# interactions underlying human 'flocking'. Experiment 2.
# It is also Experiment 4 of Dachner's thesis (Brown University, 2021), which gives the design.
#
# Does influence decay faster within a crowd than toward it? One of three rows turns.
version: 1
title: Double decay, with three rows of four

factors:
  distance: [2, 4, 6]
  row: [near, middle, far]
  turn: [-10, 0, 10]
repetitions: 3
practice: 2

instructions: >
  Walk to the green pole and face the grey one. When you hear "Begin", walk with the group.
  Treat them as if they were real people.

crowd:
  speed: 1.0
  # The start, the jitter and the turn's ramp are those of the same lab's Wirth et al. (2023);
  # this paper's main text does not give them.
  start: {shape: sigmoid, over: 3, sigma: 0.5}
  jitter: {shape: gaussian, distance: 0.15, angle: 8}
  groups:
    # Our choice: each row draws its four eccentricities on its own.
    near:
      count: 4
      arc:
        radius: $distance
        eccentricities: &eccentricities [-45, -32, -19, -6, 6, 19, 32, 45]
    middle:
      count: 4
      arc: {radius: $distance + 2, eccentricities: *eccentricities}
    far:
      count: 4
      arc: {radius: $distance + 4, eccentricities: *eccentricities}

perturbations:
  - at: 5
    group: $row
    heading: $turn
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}

procedure:
  dwell: 2
  wait: 1
  duration: 12
  orienting_pole: {distance: 12.73, colour: grey}

analysis:
  measure: heading
  last: 2
  mirror: [turn]
  heading_cutoff: 0.6
  speed_cutoff: 1.0
  field_of_view: 90
  models: [visual, visual-motion, metric, double-decay, constant-velocity]

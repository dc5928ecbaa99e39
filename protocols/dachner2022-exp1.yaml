# yaml-language-server: $schema=protocol.schema.json
# Dachner, Wirth, Richmond & Warren (2022), The visual coupling between neighbors explains local
# interactions underlying human 'flocking'. Experiment 1.
#
# How far does a neighbour's influence reach? One row walks ahead, and all of it turns.
version: 1
title: Range of interaction, with one unoccluded row

factors:
  distance: [1.8, 3, 4, 6, 8]
  size: [2, 4, 8]
  turn: [-10, 10]
repetitions: 3  # Our choice: the paper does not give the number.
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
    row:
      count: $size
      arc:
        radius: $distance
        eccentricities: [-45, -32, -19, -6, 6, 19, 32, 45]
        unoccluded: true  # Our choice: jitter that would hide a neighbour is not used.

perturbations:
  - at: 5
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

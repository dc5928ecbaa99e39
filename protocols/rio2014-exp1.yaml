# yaml-language-server: $schema=protocol.schema.json
# Rio, Rhea & Warren (2014), Follow the leader: Visual control of speed in pedestrian following.
# Journal of Vision 14(2):4. Experiment 1.
#
# Does a follower match the leader's speed, or keep a distance?
# The paper had a real leader, walking at a speed of their own. Here an avatar stands in, so every
# speed and time below is our choice.
version: 1
title: Following a leader who briefly changes speed

factors:
  distance: [1, 4]
  change: [-0.3, 0, 0.3]  # of speed, in m/s
  steps: [2, 3, 4]        # before the change
repetitions: 3
practice: 2  # Our choice.

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", follow the leader at a
  constant distance.

crowd:
  speed: 1.2
  start: {shape: sigmoid, over: 1.5}
  groups:
    leader:
      arc: {radius: $distance}

# A step takes about 0.53 s at this speed. We count them from when the leader is up to speed.
perturbations:
  - at: 1.5 + 0.53 * $steps
    lasts: 1.6  # Three steps.
    speed: $change
    ramp: {shape: sigmoid, over: 0.5}

procedure:
  duration: 8.5  # About 10 m, for the paper's 12 x 12 m room.

analysis:
  measure: speed-change
  heading_cutoff: 1.0
  speed_cutoff: 1.0
  drop_first: 1.5
  model_lead: 1  # Our choice: the earliest change comes a second after the part dropped.
  field_of_view: 180
  models:
    - speed-matching
    - initial-distance
    - free-distance
    - velocity-distance
    - ratio
    - linear
    - constant-velocity

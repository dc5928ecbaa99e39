# yaml-language-server: $schema=protocol.schema.json
# Rio, Dachner & Warren (2018), Local interactions underlying collective motion in human crowds.
# Experiment 2, as described in Dachner's thesis (Brown University, 2021), Experiment 3.
#
# Do near neighbours count for more than far ones? A subset, taken from one row first, changes.
version: 1
title: Near and far neighbours in a crowd of thirty

factors:
  perturbation: [heading, speed]
  direction: [-1, 1]  # left or slower; right or faster
  row: [near, far]
  perturbed: [0, 3, 6, 9, 12]
repetitions: 4
sessions: 2
practice: 2  # Our choice: in each session.

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk as naturally as you can
  and stay together with the crowd. Treat them as if they were real people.

crowd:
  speed: 1.0
  start: {shape: sigmoid, over: 3, sigma: 0.5}
  jitter: {shape: gaussian, distance: 0.15, angle: 8}
  groups:
    near: {count: 5, arc: {radius: 1.5, span: 90}}
    far:  {count: 7, arc: {radius: 3.5, span: 90}}
    # Eighteen more close the two circles. Our choice: 7 and 11 of them.
    near_rest: {count: 7, ring: {radius: 1.5, gap: 90}}
    far_rest:  {count: 11, ring: {radius: 3.5, gap: 90}}

# Our choice: the subset is drawn at random within the row, and then within the other.
perturbations:
  - when: {perturbation: heading}
    at: 5
    group: $row
    overflow: [near, far]
    count: $perturbed
    heading: 10 * $direction
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}
  - when: {perturbation: speed}
    at: 5
    group: $row
    overflow: [near, far]
    count: $perturbed
    speed: 0.3 * $direction
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}

procedure:
  end_distance: 12
  duration: 18  # Our choice: time enough for 12 m behind a crowd that slows down.

analysis:
  measure: perturbed
  last: 2
  mirror: [direction]
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  field_of_view: 90
  models: [visual, visual-motion, metric, constant-velocity]

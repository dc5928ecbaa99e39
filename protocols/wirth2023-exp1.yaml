# yaml-language-server: $schema=protocol.schema.json
# Wirth, Dachner, Rio & Warren (2023), Is the neighborhood of interaction in human crowds metric,
# topological, or visual? First experiment.
#
# Does density matter when the neighbours who change are picked at random?
version: 1
title: Density, with a random subset perturbed

factors:
  perturbation: [heading, speed]
  direction: [-1, 1]  # left or slower; right or faster
  density:
    high: {near: 1.5, far: 3.5}
    low:  {near: 3.5, far: 7.5}
  perturbed: [0, 3, 6, 9, 12]
repetitions: 4  # The paper's 8 trials a condition. Our choice: half go each way.
sessions: 2
practice: 2

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk as naturally as you can
  and stay together with the crowd. Treat them as if they were real people.

crowd:
  speed: 1.0
  start: {shape: sigmoid, over: 3, sigma: 0.5}
  jitter: {shape: gaussian, distance: 0.15, angle: 8}
  groups:
    near: {count: 5, arc: {radius: $density.near, span: 90}}
    far:  {count: 7, arc: {radius: $density.far, span: 90}}
    # Eighteen more stand out of view. Our choice: 7 and 11, on the same two circles.
    near_rest: {count: 7, ring: {radius: $density.near, gap: 90}}
    far_rest:  {count: 11, ring: {radius: $density.far, gap: 90}}

perturbations:
  - when: {perturbation: heading}
    at: 5
    group: [near, far]
    count: $perturbed
    heading: 10 * $direction
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}
  - when: {perturbation: speed}
    at: 5
    group: [near, far]
    count: $perturbed
    speed: 0.3 * $direction
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}

procedure:
  # The paper says both 12 s in all and 8 s after the perturbation. Our choice: 12 s.
  duration: 12

analysis:
  measure: perturbed
  window: [4, 6]
  mirror: [direction]
  heading_cutoff: 0.6
  speed_cutoff: 1.0
  field_of_view: 90
  models: [visual, metric, topological, constant-velocity]

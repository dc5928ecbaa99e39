# yaml-language-server: $schema=protocol.schema.json
# Wirth, Dachner, Rio & Warren (2023), Is the neighborhood of interaction in human crowds metric,
# topological, or visual? Second experiment.
#
# Does density matter when only the nearest neighbours turn, and they always stand as near?
version: 1
title: Density, with the nearest neighbours perturbed

factors:
  density:
    high: {first: 2.3, step: 0.2}
    # The paper lists 3.1 to 11.1 m, nine distances for eight people. Our choice: stop at 10.1.
    low:  {first: 3.1, step: 1.0}
  perturbed: [0, 2, 4]
  turn: [-10, 10]
repetitions: 8  # The paper's 16 trials a condition. Our choice: half turn each way.
practice: 2

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk as naturally as you can
  and stay together with the crowd. Treat them as if they were real people.

crowd:
  speed: 1.15
  start: {shape: sigmoid, over: 3, sigma: 0.5}
  jitter: {shape: gaussian, distance: 0.15, angle: 8}
  groups:
    # Six eccentricities over 80 degrees. Our choice: a group uses all before it uses one twice.
    nearest:
      count: 4
      arc:
        radius: 1.5
        step: 0.2
        eccentricities: &eccentricities [-40, -24, -8, 8, 24, 40]
    others:
      count: 8
      arc: {radius: $density.first, step: $density.step, eccentricities: *eccentricities}

perturbations:
  - at: 5
    group: nearest
    count: $perturbed
    pick: nearest  # Our choice: by their distance after the jitter.
    heading: $turn
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}

procedure:
  duration: 10.4
  start_pole: {height: 1.3}

analysis:
  measure: heading
  window: [2.4, 4.4]
  mirror: [turn]
  heading_cutoff: 0.6
  speed_cutoff: 1.0
  field_of_view: 90
  models: [visual, metric, topological, constant-velocity]

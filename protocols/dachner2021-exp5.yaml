# yaml-language-server: $schema=protocol.schema.json
# Dachner (2021), A visual model of collective behavior in crowds. Thesis, Brown University.
# Experiment 5.
#
# Does a hidden neighbour count? The far row starts wholly behind the near one, or wholly clear.
version: 1
title: Occlusion of the far row

factors:
  occlusion: [hidden, visible]
  row: [near, far]
  perturbed: [0, 2, 4, 6]
  turn: [-10, 0, 10]
repetitions: 3
practice: 2  # Our choice, as in the lab's other crowd experiments.

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk with the crowd as if
  walking down the street with them. Treat them as if they were real people.

crowd:
  speed: 1.0
  start: {shape: sigmoid, over: 3, sigma: 0.5}  # Our choice, as in Experiment 3.
  # Our reading: the jitter is in distance. Sideways it would leave no gaps to be seen through.
  jitter: {shape: uniform, distance: 0.2}
  # Our choices: the thesis gives no eccentricities. Eight people who hide nothing of each other
  # just fill the headset's 110 degrees, if none is broad and near and far ones alternate. So the
  # near row stands half a place off centre, to the left or the right at random.
  avatars: {widest: 0.52}
  flip: true
  groups:
    near:
      count: 4
      arc: {radius: 1.5, span: 99, centre: -7.5}
    far:
      count: 4
      behind: {group: near, radius: 2.5, placed: $occlusion, span: 116, widths: [0.4, 0.52]}

perturbations:
  - at: {from: 3, to: 4}
    group: $row
    overflow: [near, far]
    count: $perturbed
    heading: $turn
    ramp: {shape: sigmoid, over: 0.5, sigma: 0.083}  # Our choice, as in Experiment 3.

procedure:
  end_distance: 12
  duration: 16  # Our choice: time enough for 12 m.

analysis:
  measure: heading
  window: [2, 5]
  mirror: [turn]
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  field_of_view: 120  # Our choice: the outermost two are partly within the 110 degrees, so count.
  models: [visual, visual-motion, metric, constant-velocity]

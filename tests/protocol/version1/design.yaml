version: 1
title: Every key of the design
seed: 7
factors:
  density: {high: {radius: 1.5, words: Near.}, low: {radius: 3, words: Far.}}
  side: [-20, 20]
  turn: [-10, 10]
between: {ground: [true, false]}
controls: [{turn: 0}]
omit: [{turn: 0, side: -20}]
repetitions: 2
sessions: 2
blocks: 1
block_by: density
order: shuffled
block_order: latin-square
practice: {trials: 1, when: {turn: 0}}
rest: {every: 4, seconds: 10 s}
instructions: $density.words Walk with them.
crowd:
  leader: one
  groups:
    one: {arc: {radius: $density.radius + 0.5, centre: $side}}
perturbations:
  - {at: {mean: 4, sd: 0.5}, heading: $turn}
display: {ground: $ground, backdrop: cylinder, cylinder_radius: 100, viewing: synoptic}
procedure:
  start_by: key
  dwell: 1
  wait: 0.5
  duration: 10
  end_distance: 8 m
  start_pole: {width: 0.3, height: 1.3, colour: "#0000ff"}
  orienting_pole: {distance: 9, shown: true}
  sounds: {appear: beep, begin: none, end: end}
analysis:
  measure: perturbed
  mirror: [turn]
  mirror_with: {turn: [side]}
  last: 1
  window: [1, 3]
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  models: [visual]
  model_lead: 1
  field_of_view: 110
  widths: real

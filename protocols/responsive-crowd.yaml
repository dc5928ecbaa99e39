# yaml-language-server: $schema=protocol.schema.json
# A demonstration of a crowd that responds; it comes from no paper, and nobody has walked it.
#
# Does a turn reach the participant through neighbours who are free to follow it? Scripted leaders
# turn. The people between are steered by the visual model, reacting to the leaders, to each other
# and to the participant; or they walk straight on.
version: 1
title: A turn that spreads through a responsive crowd

factors:
  neighbours: [responsive, straight]
  leaders: [3, 6]
  turn: [-15, 15]
repetitions: 4
practice: 2

instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk with the group.
  Treat them as if they were real people.

crowd:
  speed: 1.0
  jitter: {shape: gaussian, x: 0.15, y: 0.15}
  groups:
    leaders:
      count: $leaders
      arc: {radius: 4.5, span: 70}
    # Three rows of five. The participant is the middle of the last.
    responsive:
      when: {neighbours: responsive}
      count: 14
      grid: &rows {columns: 5, spacing: 1.4, ahead: 0}
      model: {name: visual, field_of_view: 180}
    straight:
      when: {neighbours: straight}
      count: 14
      grid: *rows

perturbations:
  - {at: 4, group: leaders, heading: $turn}

procedure:
  duration: 12

analysis:
  measure: heading
  mirror: [turn]
  field_of_view: 100
  models: [visual, metric, constant-velocity]

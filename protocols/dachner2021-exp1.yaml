# yaml-language-server: $schema=protocol.schema.json
# Dachner (2021), A visual model of collective behavior in crowds. Thesis, Brown University.
# Experiment 1.
#
# How does a follower keep with a leader who changes speed or direction twice?
# The thesis had a real leader in a 14 x 20 m hall, who chose when and by how much to change. Here
# an avatar stands in, so every speed, angle and time below is our choice.
version: 1
title: Following a leader who is ahead or alongside

factors:
  position:
    ahead:     {eccentricity: 0, words: Walk behind the leader.}
    alongside: {eccentricity: 90, words: Walk side by side with the leader on your right.}
  distance: [1, 2, 4]
  # Two changes of one kind, each to the left or slower (-1), or to the right or faster (1):
  # eight sequences, and two more with no change.
  perturbation: [heading, speed]
  first: [-1, 1]
  second: [-1, 1]
controls:
  - {first: 0, second: 0}
repetitions: 1
block_by: position
block_order: latin-square  # Our choice: odd-numbered participants start behind the leader.
rest: {seconds: 0}
practice: 2

instructions: >
  $position.words Stay with them if they change speed or direction, and keep the same distance.
  To start, walk to the green pole and face the red one.

crowd:
  speed: 1.2
  start: {shape: sigmoid, over: 2}
  groups:
    leader:
      arc: {radius: $distance, centre: $position.eccentricity}

perturbations:
  - {when: {perturbation: heading}, at: {from: 4, to: 6}, heading: 10 * $first, ramp: {over: 1}}
  - {when: {perturbation: heading}, after: {from: 3, to: 5}, heading: 10 * $second, ramp: {over: 1}}
  - {when: {perturbation: speed}, at: {from: 4, to: 6}, speed: 0.2 * $first, ramp: {over: 1}}
  - {when: {perturbation: speed}, after: {from: 3, to: 5}, speed: 0.2 * $second, ramp: {over: 1}}

procedure:
  end_distance: 20  # Shorten this to suit your room; `vrlab check --lab` tells what fits.
  duration: 24
  orienting_pole: {distance: 20}

analysis:
  measure: perturbed
  last: 2
  mirror: [first]
  mirror_with: {first: [second]}
  heading_cutoff: 0.6
  speed_cutoff: 0.6
  drop_first: 2
  drop_last: 1
  # A leader alongside is at the very edge of this, where the visual model has no damping. Expect
  # it to lose some of those leaders, and to spin on some trials; a wider view makes that worse.
  field_of_view: 180
  models: [visual, metric, constant-velocity]

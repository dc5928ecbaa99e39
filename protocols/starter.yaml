# yaml-language-server: $schema=protocol.schema.json
# A small study that fits a 5 x 5 m room, to copy and change: vrlab new my-study
# Lengths are in metres, times in seconds and angles in degrees, positive to the right.
# After each change, run: vrlab check my-study.yaml
version: 1
title: Do people follow a turn more when more neighbours take it?

# Every combination of levels is a condition. Below, $name stands for a trial's level.
factors:
  perturbed: [2, 4, 6]
  turn: [-15, 15]
repetitions: 4  # 3 x 2 conditions, 4 times each: 24 trials, shuffled for each participant.
practice: 2

# Shown in the headset before the first trial.
instructions: >
  Walk to the green pole and face the red one. When you hear "Begin", walk with the group.

crowd:
  speed: 0.7                          # Slow, to make a short walk last.
  start: {shape: sigmoid, over: 1.5}  # From standing to that speed.
  jitter: {shape: gaussian, distance: 0.1, angle: 3}  # Each trial has a layout of its own.
  groups:  # Neighbours may stand beyond your walls: only the participant needs floor.
    near: {count: 2, arc: {radius: 1.5, span: 60}}
    far:  {count: 4, arc: {radius: 3, span: 90}}

perturbations:
  - at: 2              # Seconds after "Begin". For a random time: {from: 2, to: 2.5}
    count: $perturbed  # Picked at random. Try also: "pick: nearest", or "group: near".
    heading: $turn     # For a change of speed: "speed: 0.2".
    ramp: {shape: sigmoid, over: 0.5}

procedure:
  duration: 5.2  # From "Begin" to "End". With a larger room, make this longer first.
  orienting_pole: {distance: 5}

# What `vrlab analyze` does with the recordings.
analysis:
  measure: heading
  last: 1.5        # The final heading is the mean over the last 1.5 s.
  mirror: [turn]   # Left turns are folded onto right turns.
  model_lead: 0.5  # Models start 0.5 s before the turn, once the participant is walking.
  field_of_view: 100
  models: [visual, metric, constant-velocity]

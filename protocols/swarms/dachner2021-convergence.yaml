# Dachner (2021), doctoral thesis, Brown University, sections 5.4 to 5.7.
version: 1
title: Convergence of twenty walkers under four models (Dachner 2021)
description: >-
  How far speeds and headings still differ after 30 s, by initial spacing and initial spread.
  The lower the SD, the more the crowd has converged.

agents: 20
width: 0.4
field_of_view: 180
layout: grid
columns: 4          # ours: the thesis says 4 x 5, but not which way round
jitter: 0.25
speed: 1
duration: 30
step: 0.05          # ours
runs: 20            # ours: each run draws its speeds or headings anew, as well as its jitter

sweep:
  model: [metric, double-decay, visual-motion, visual]

cases:
  speeds differ:
    measures: [speed_sd]
    sweep:
      speed_spread: {from: 0.1, to: 0.9, step: 0.1}
      spacing: {from: 1, to: 10, step: 1}
  headings differ:
    measures: [heading_sd]
    sweep:
      heading_spread: {from: 10, to: 90, step: 10}
      spacing: {from: 1, to: 10, step: 1}

examples:           # the conditions of the thesis's Figures 5.3 and 5.5
  - {model: visual, spacing: 1, speed_spread: 0.1}
  - {model: visual, spacing: 1, speed_spread: 0.9}
  - {model: visual, spacing: 10, speed_spread: 0.9}
  - {model: visual, spacing: 1, heading_spread: 10}
  - {model: visual, spacing: 1, heading_spread: 90}
  - {model: visual, spacing: 10, heading_spread: 90}

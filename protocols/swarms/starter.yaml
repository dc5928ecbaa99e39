# A small sweep to copy and edit. Every key is described in docs/swarm.md.
version: 1
title: Do twenty walkers fall into step?
description: Two models, from headings that differ more and more, in looser and looser crowds.

agents: 20
layout: grid
columns: 4
speed: 1
speed_spread: 0.2   # each starts at 1 ± 0.2 m/s
duration: 30
runs: 5             # of each condition, from different seeded starts

sweep:              # every combination; the last two span the heat maps
  model: [visual, metric]
  heading_spread: [10, 30, 60]
  spacing: [1, 2, 4, 8]

measures: [heading_sd, speed_sd, polarisation]   # those to draw; the tables have all
examples:
  - {model: visual, heading_spread: 30, spacing: 2}
  - {model: metric, heading_spread: 30, spacing: 2}
  - {model: metric, heading_spread: 30, spacing: 8}

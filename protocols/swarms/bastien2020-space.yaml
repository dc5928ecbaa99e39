# Bastien & Romanczuk (2020), Science Advances 6, eaay0792, Figure 6D, cut down to minutes: up
# to 50 spheres, two runs each, and 2,000 steps. The parameters are the caption's.
version: 1
title: From a column to a sheet in three dimensions (Bastien & Romanczuk 2020, Fig. 6)
description: >-
  A stronger vertical pull to edges (lambda1) flattens the swarm. The printed equations and the
  authors' published code differ, so both are run.

model: projection
dimensions: 3
parameters: {alpha0: 5, beta0: 2, lambda0: 10, alpha1: 0.1, beta1: 0.1}
unit: BL
width: 1
layout: random
spacing: 2
heading_spread: 180
method: euler
step: 0.1
duration: 200
measure_from: 150
runs: 2

measures: [vertical_extent, extent, polarisation, nearest_neighbour]
sweep:
  agents: [2, 10, 20, 50]
  lambda1: [0.02, 0.05, 0.1, 0.15, 0.2, 0.5]
cases:
  as coded:         # with drag on climbing, and every integral over solid angle
    parameters: {gamma_z: 0.1, solid_angle: true}
  as printed:
    sweep: {agents: [2, 10, 20]}
examples:
  - {case: as coded, agents: 20, lambda1: 0.1}
  - {case: as coded, agents: 20, lambda1: 0.2}
  - {case: as printed, agents: 20, lambda1: 0.2}

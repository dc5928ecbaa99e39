# Bastien & Romanczuk (2020), Science Advances 6, eaay0792, Figure 5, cut down to minutes: 6 x 6
# cells, one run each, 6,000 steps and up to 50 agents. For the paper's detail, add 100 agents
# (about five times the work), list more values and raise runs.
# The caption's "alpha1 = beta1 = 25 BL" and "5 BL" are read as 1/alpha1, as in Figure 3.
version: 1
title: Phase maps of the projection model (Bastien & Romanczuk 2020, Fig. 5)
description: Order and spacing by the strength of the speed (alpha0) and turning (beta0) responses.

model: projection
unit: BL
width: 1
layout: random
spacing: 2
heading_spread: 180
method: euler
step: 0.1
duration: 600
measure_from: 300
runs: 1

measures: [nearest_neighbour, polarisation, minimum_distance]
sweep:
  agents: [2, 10, 20, 50]
  alpha0: [0, 0.03, 0.1, 0.5, 2, 10]
  beta0: [0.01, 0.03, 0.1, 0.5, 2, 10]
cases:
  1/alpha1 = 25 BL: {parameters: {alpha1: 0.04, beta1: 0.04}}
  1/alpha1 = 5 BL: {parameters: {alpha1: 0.2, beta1: 0.2}}
examples:
  - {agents: 20, alpha0: 0.5, beta0: 0.1}
  - {agents: 50, alpha0: 0.5, beta0: 0.1}
  - {case: 1/alpha1 = 5 BL, agents: 50, alpha0: 0.5, beta0: 0.5}

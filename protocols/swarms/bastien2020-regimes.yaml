# Bastien & Romanczuk (2020), Science Advances 6, eaay0792, Figure 3. The main text gives no
# start, step, gamma or v0. The last three are the defaults of the authors' published code.
version: 1
title: Six regimes of the projection model (Bastien & Romanczuk 2020, Fig. 3)
description: Fifty discs with all-round vision, over the second half of 12,000 steps.

model: projection
parameters: {alpha1: 0.08, beta1: 0.08, gamma: 0.1, v0: 1}
unit: BL
width: 1
agents: 50
layout: random      # ours: a square of 14 body lengths, and headings all round
spacing: 2
heading_spread: 180
method: euler
step: 0.1
duration: 1200
measure_from: 600
runs: 5

measures: [polarisation, milling_either_way, milling, nearest_neighbour, minimum_distance, extent]
cases:
  A line:
    parameters: {alpha0: 0.2, beta0: 0.01}
    heading_spread: 90   # ours: from headings all round, some runs mill instead
  B disc:
    parameters: {alpha0: 0.5, beta0: 0.1}
  C mill:
    parameters: {alpha0: 0.1, beta0: 0.02}
  D swarm:
    parameters: {alpha0: 0.5, beta0: 1}
  E crystal:
    parameters: {alpha0: 0.1, beta0: 10}
  F tube:
    parameters: {alpha0: 0.5, beta0: 1, alpha1: 0.2, beta1: 0.2}

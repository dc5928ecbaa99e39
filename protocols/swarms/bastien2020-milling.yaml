# Not in the paper: whether the parameters of Bastien & Romanczuk's (2020) Figure 3A and 3C
# give a line or a mill depends on the start. Otherwise as bastien2020-regimes.
version: 1
title: Line or mill? The projection model's dependence on its start
description: The same parameters, from headings spread over more and more of the circle.

model: projection
unit: BL
width: 1
agents: 50
layout: random
method: euler
step: 0.1
duration: 1200
measure_from: 600
runs: 6

measures: [polarisation, milling_either_way, nearest_neighbour]
sweep:
  heading_spread: [90, 135, 160, 180]
cases:
  Fig. 3A: {parameters: {alpha0: 0.2, beta0: 0.01}}
  Fig. 3C: {parameters: {alpha0: 0.1, beta0: 0.02}}
examples:
  - {case: Fig. 3C, heading_spread: 135}
  - {case: Fig. 3C, heading_spread: 180}

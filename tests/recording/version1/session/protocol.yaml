version: 1
factors: {change: [-0.2, 0, 0.2]}
order: fixed
practice: 0
crowd:
  speed: 1.0
  start: {shape: linear, over: 0.2}
  body: pole
  groups:
    target: {arc: {radius: 2}}
perturbations:
  - {at: 0.5, expansion: $change, ramp: step}
procedure: {dwell: 0.5, wait: 0.1, duration: 1}
analysis: {measure: speed, last: 0.5}

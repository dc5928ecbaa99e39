version: 1
title: Every key of a scripted crowd
practice: 0
repetitions: 2
crowd:
  speed: 1.1 m/s
  start: {shape: sigmoid, over: 2, sigma: 0.4}
  jitter: {shape: gaussian, distance: 0.15, angle: 8}
  spacing: 0.6
  flip: true
  body: avatar
  avatars: {names: [woman-01, man-01], widest: 1}
  groups:
    near: {count: 2, arc: {radius: 1.5, span: 50}}
    hidden: {count: 2, behind: {group: near, radius: 3, placed: hidden, widths: [0.4, 0.5]}}
    drawn: {count: 3, arc: {radius: 6, step: 0.2, eccentricities: [-6, 0, 6], unoccluded: true}}
    round: {count: 2, ring: {radius: 4, gap: 120}, speed: 1, heading: 5, noise: {speed: 0.1}}
    rows: {count: 2, grid: {columns: 2, spacing: 1, ahead: -3}, jitter: {shape: uniform, x: 0.2, y: 0.2}}
    pole:
      positions: [[3, 0]]
      pole: {width: 0.6, height: 1.6, colour: green, waiting_colour: red, textured: true}
perturbations:
  - {at: {from: 3, to: 4}, lasts: 2, group: near, overflow: drawn, count: 3, speed: -0.3}
  - {after: 1, pick: same, heading: 10 deg, noise: {shape: uniform, heading: 5}, ramp: linear}
  - {at: 6, pick: nearest, count: 1, heading: -5}
  - {at: 6, pick: others, group: pole, expansion: -0.2, depth: 0.1, ramp: step}

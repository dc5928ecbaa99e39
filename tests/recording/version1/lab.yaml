# A vrlab lab file. Metres and degrees; +y is forward and +x is right.
version: 1
name: Hall
outline:
- [-4.0, -4.0]
- [4.0, -4.0]
- [4.0, 4.0]
- [-4.0, 4.0]
obstacles:
- - [3.0, 3.0]
  - [4.0, 3.0]
  - [4.0, 4.0]
  - [3.0, 4.0]
margin: 0.5
sample_rate: 90.0
marks:
- [0.0, 0.0]
- [0.0, 2.0]
alignment:
  x: 1.0
  y: 2.0
  direction: 30.0
  floor: 0.02
  at: '2026-12-21T09:00:00+00:00'

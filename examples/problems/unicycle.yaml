# A small wheeled robot crosses a room between three posts. This file has the basic keys only.
version: 1
model: unicycle
horizon: 30
dt: 0.3                      # seconds
start: [0, 0, 0]             # x, y, heading
control:                     # speed, turn rate; feedback included
  min: [-0.3, -1.5]
  max: [0.3, 1.5]
goal:
  min: [1.75, 0.54]
  max: [1.85, 0.66]
obstacles:
  - {center: [0.6, 0.22], radius: 0.17}
  - {center: [1.25, 0.68], radius: 0.16}
  - {center: [1.3, 0.0], radius: 0.18}
cost: {control: 1, gain: 0.02}
disturbance:
  tau: 16
  initial_std: [0.002, 0.002, 0.005]
  step_std: [0.002, 0.002, 0.005]

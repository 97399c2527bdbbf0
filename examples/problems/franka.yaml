# The arm carries a cup past a ball: every link stays clear, and the flange points down throughout.
version: 1
model: franka
constants: {link_spheres: true}
horizon: 25
dt: 0.06
start: [-0.6, -0.2, 0, -2.2, 0, 2.0, 0.8, 0, 0, 0, 0, 0, 0, 0]
control:
  min: [-87, -87, -87, -87, -12, -12, -12]
  max: [87, 87, 87, 87, 12, 12, 12]
goal:
  min: [0.38, 0.28, 0.38]
  max: [0.44, 0.34, 0.44]
obstacles:
  - {center: [0.55, 0, 0.36], radius: 0.08}
orientation:
  - {direction: [0, 0, -1], angle: 0.15}
cost: {control: 0.05, gain: 0.01}
disturbance:
  tau: 1
  initial_std: [0.002, 0.002, 0.002, 0.002, 0.002, 0.002, 0.002, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01]
  step_std: [0.002, 0.002, 0.002, 0.002, 0.002, 0.002, 0.002, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01]

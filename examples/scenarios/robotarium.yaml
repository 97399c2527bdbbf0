# The task of `nrto robotarium`, planned once and then executed, as the node does in mode: once.
version: 1
robot: robotarium
start: [-0.55, -0.3]
heading: 0.1
goal: [0.5, 0.25]
obstacles:
  - {center: [-0.1, 0.05], radius: 0.1}
  - {center: [0.45, -0.35], radius: 0.1}
body: {veer: 0.12}  # its wheels differ by 1.3%
parameters: {mode: once, disturbance.coverage: 1.0}

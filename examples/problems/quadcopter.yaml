# A 0.8 kg quadcopter flies from hover past a pillar and a lamp, stays above a floor, and arrives slow and level.
version: 1
model: quadcopter
constants: {mass: 0.8, inertia: [0.012, 0.012, 0.022]}
horizon: 30
dt: 0.07
start: [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
control:
  min: [0, -0.3, -0.3, -0.3]
  max: [14, 0.3, 0.3, 0.3]
goal:
  min: [1.9, 0.4, 1.35]
  max: [2.1, 0.6, 1.45]
obstacles:
  - {center: [0.9, 0.15], radius: 0.15}        # two coordinates: a vertical cylinder
  - {center: [1.5, 0.5, 1.5], radius: 0.18}
state:
  half_spaces:                                 # -z <= -0.8
    - {normal: [0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0], offset: -0.8}
final_state:
  min: [-inf, -inf, -inf, -0.4, -0.4, -0.4, -0.2, -0.2, -inf, -inf, -inf, -inf]
  max: [inf, inf, inf, 0.4, 0.4, 0.4, 0.2, 0.2, inf, inf, inf, inf]
cost:
  control: [0.1, 20, 20, 20]
  gain: [0.01, 1, 1, 1]
  offset: [7.848, 0, 0, 0]                     # hovering costs nothing
disturbance:
  tau: 1
  initial_std: [0.005, 0.005, 0.005, 0.01, 0.01, 0.01, 0.002, 0.002, 0.002, 0.01, 0.01, 0.01]
  step_std: [0.003, 0.003, 0.003, 0.01, 0.01, 0.01, 0.001, 0.001, 0.001, 0.01, 0.01, 0.01]

version: 1
model: unicycle
constants: {midpoint: true}
horizon: 6
dt: 0.4
start: [0, 0, 0.1]
control:
  min: [-1, -2]
  max: [1, 2]
  half_spaces: [{normal: [1, 0.1], offset: 1.1}]
  max_rate: [3, 8]
  previous: [0.1, 0]
state: {min: [-1, -1, -inf], max: [3, 1, inf], half_spaces: [{normal: [0, 1, 0], offset: 0.9}]}
final_state: {min: [-inf, -inf, -1], max: [inf, inf, 1]}
goal: {min: [1.1, -0.1], max: [1.3, 0.1]}
obstacles: [{center: [0.6, -0.1], radius: 0.15}]
cost: {control: [1, 0.5], gain: [[0.05, 0], [0, 0.02]], offset: [0.1, 0], reference: [1.2, 0, 0], tracking: [0.1, 0.1, 0], final_tracking: [1, 1, 0]}
disturbance: {tau: 2, frame: body, mean: [-0.001, 0, 0], initial_std: [0.002, 0.002, 0.004], step_std: [0.005, 0.002, 0.01]}

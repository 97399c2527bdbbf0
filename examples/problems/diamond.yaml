# A Robotarium robot. Each wheel has its own limit, so the commands lie in the diamond
# |speed| + 0.055 |turn rate| <= 0.2. It also keeps to the arena and to limits of acceleration.
version: 1
model: unicycle
horizon: 36
dt: 0.33
start: [-0.7, 0.75, 1.0]
control:
  min: [-0.2, -3.6]
  max: [0.2, 3.6]
  half_spaces:
    - {normal: [1, 0.055], offset: 0.2}
    - {normal: [1, -0.055], offset: 0.2}
    - {normal: [-1, 0.055], offset: 0.2}
    - {normal: [-1, -0.055], offset: 0.2}
  max_rate: [0.3, 3]         # per second
  previous: [0, 0]           # it starts at rest
state:
  min: [-1.545, -0.945, -inf]
  max: [1.545, 0.945, inf]
goal:
  min: [0.64, 0.54]
  max: [0.76, 0.66]
obstacles:
  - {center: [0, 0.55], radius: 0.28}
cost:
  control: [1, 0.05]
  gain: [[0.05, 0], [0, 0.0025]]
disturbance:
  tau: 20
  frame: body                # along, sideways, heading
  mean: [-0.001, 0, 0]
  initial_std: [0.002, 0.002, 0.004]
  step_std: [0.0015, 0.0005, 0.005]

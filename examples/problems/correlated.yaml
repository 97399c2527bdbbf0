# A general set {Γz : zᵀSz <= tau}. Three numbers drive the whole run, so its disturbances are
# correlated in time: an error in the starting heading, a steady side wind and a steady pull in the steering.
version: 1
model: unicycle
horizon: 12
dt: 0.25
start: [0, 0, 0]
control:
  min: [-1, -1.5]
  max: [1, 1.5]
goal:
  min: [1.96, 0.25]
  max: [2.04, 0.35]
obstacles:
  - {center: [1, 0.25], radius: 0.2}
cost: {control: 1, gain: 0.05}
disturbance:
  tau: 1
  gamma:                     # x, y and heading of each of steps 0 to 12
    - [0, 0, 0]
    - [0, 0, 0]
    - [0.03, 0, 0]
    - &x [0, 0, 0]
    - &y [0, 0.008, 0]
    - &heading [0, 0, 0.01]
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
    - *x
    - *y
    - *heading
  s:                         # wind and pull tend to come together
    - [1, 0, 0]
    - [0, 1.3, -0.6]
    - [0, -0.6, 1.3]

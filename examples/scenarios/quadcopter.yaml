# A quadcopter, 5% heavier than its model and in gusty wind, passes two pillars and a ball.
version: 1
robot: quadcopter
start: [0.0, 0.0, 1.0]
goal: [6.0, 0.5, 1.5]
obstacles:
  - {center: [1.8, 0.05], radius: 0.35}
  - {center: [3.2, 1.7], radius: 0.3}
  - {center: [4.2, 0.2, 1.3], radius: 0.45}

# A Robotarium robot, driven as in the cuNRTO paper: plan once, then execute.
# The goal must be within one plan's reach, under 2 m; for more, set mode: receding.
/**:
  ros__parameters:
    model: unicycle
    mode: once
    horizon: 30
    dt: 0.33
    control_rate: 30.303  # ten commands a step
    robot_radius: 0.055
    limits:
      min: [-0.2, -1.8]  # m/s, rad/s
      max: [0.2, 1.8]
      diamond: [0.055, 0.2]  # each wheel is clipped on its own, at 0.2 m/s
    goal:
      tolerance: 0.1
    disturbance:
      coverage: 1.0  # the paper's maximum

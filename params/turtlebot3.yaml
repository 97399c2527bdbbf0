# A TurtleBot3 Burger. These are also the node's defaults.
# For a Waffle: limits of 0.26 and 1.82, and robot_radius 0.22.
/**:
  ros__parameters:
    model: unicycle
    mode: receding
    horizon: 20
    dt: 0.2
    control_rate: 30.0
    robot_radius: 0.105
    state_timeout: 0.5
    limits:
      min: [-0.22, -2.84]  # m/s, rad/s
      max: [0.22, 2.84]
    goal:
      tolerance: 0.1
    disturbance:
      coverage: 0.95

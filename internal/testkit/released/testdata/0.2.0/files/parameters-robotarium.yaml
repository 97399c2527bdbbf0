# A Robotarium robot in its arena.
# The cuNRTO paper plans once and then executes: for that, set mode: once, dt: 0.33 and horizon: 30.
/**:
  ros__parameters:
    model: unicycle
    mode: receding
    horizon: 30
    dt: 0.165
    control_rate: 30.303  # five commands a step
    # The Robotarium's own collision circle has a radius of 0.0675 m, and its centre is
    # 0.025 m ahead of the pose. These twelve sides touch it from outside.
    footprint: "[[0.0925, 0.0181], [0.0744, 0.0494], [0.0431, 0.0675], [0.0069, 0.0675], [-0.0244, 0.0494], [-0.0425, 0.0181], [-0.0425, -0.0181], [-0.0244, -0.0494], [0.0069, -0.0675], [0.0431, -0.0675], [0.0744, -0.0494], [0.0925, -0.0181]]"
    robot_radius: 0.0925  # the circle round the pose that holds it
    limits:
      min: [-0.2, -1.8]  # m/s, rad/s
      max: [0.2, 1.8]
      diamond: [0.055, 0.2]  # each wheel is clipped on its own, at 0.2 m/s
      area: [-1.6, -1.0, 1.6, 1.0]
    goal:
      tolerance: 0.1
    disturbance:
      coverage: 1.0  # the paper's maximum

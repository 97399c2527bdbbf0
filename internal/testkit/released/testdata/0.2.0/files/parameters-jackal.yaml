# A Clearpath Jackal, as in the BARN benchmark: its data sheet, and nothing tuned.
/**:
  ros__parameters:
    model: unicycle
    dt: 0.1
    control_rate: 50.0
    footprint: "[[0.254, 0.215], [0.254, -0.215], [-0.254, -0.215], [-0.254, 0.215]]"
    limits:
      min: [-2.0, -4.0]  # m/s, rad/s
      max: [2.0, 4.0]
      acceleration: [20.0, 25.0]  # m/s², rad/s²

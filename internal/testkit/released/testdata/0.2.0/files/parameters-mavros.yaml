# A quadcopter behind PX4 or ArduPilot, through MAVROS, by position setpoints.
# They need no mass, inertia or thrust: set robot_radius and the limits for your vehicle.
/**:
  ros__parameters:
    model: quadcopter
    control_rate: 40.0  # two setpoints in each step, which a serial link can carry
    command:
      type: mavros_position

# A Jackal crosses a storeroom that it has never seen, by its laser alone, at up to 2 m/s.
# The one door is 0.65 m wide: the robot's outline passes, and the circle round it would not.
version: 1
robot: jackal
start: [0.0, 0.0]
goal: [15.0, 0.0]
sensing: laser
time_limit: 60
body:
  odometry: {slip: 1, gyro: true, scale: [1.03, 1], drift: 0.01}  # wheels that slip and are worn, and a gyro with a bias
walls:
  - {from: [-1.0, -2.5], to: [16.0, -2.5]}
  - {from: [-1.0, 2.5], to: [16.0, 2.5]}
  - {from: [-1.0, -2.5], to: [-1.0, 2.5]}
  - {from: [16.0, -2.5], to: [16.0, 2.5]}
  - {from: [10.5, -2.5], to: [10.5, -0.875]}
  - {from: [10.5, -0.125], to: [10.5, 2.5]}
boxes:
  - {center: [3.6, -0.5], size: [1.2, 0.8], heading: 0.3}
  - {center: [3.0, 1.95], size: [1.2, 0.8]}
  - {center: [4.2, -1.8], size: [0.8, 0.8], heading: -0.2}
  - {center: [7.0, 1.1], size: [0.8, 1.2], heading: -0.4}
  - {center: [6.6, -1.7], size: [1.2, 0.8], heading: 0.1}
  - {center: [12.6, -1.6], size: [1.2, 0.8], heading: 0.5}
  - {center: [13.4, 1.7], size: [0.8, 0.8], heading: 0.2}
obstacles:
  - {center: [2.0, -1.2], radius: 0.2}
  - {center: [5.2, 1.7], radius: 0.3}
  - {center: [5.4, -0.7], radius: 0.15}
  - {center: [8.0, 2.0], radius: 0.3}
  - {center: [8.6, 0.5], radius: 0.15}
  - {center: [8.7, -1.5], radius: 0.25}
  - {center: [11.9, 0.9], radius: 0.2}
  - {center: [13.1, -0.5], radius: 0.15}

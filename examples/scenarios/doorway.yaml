# With only its laser, a TurtleBot3 leaves a room through a door 0.6 m wide.
version: 1
robot: turtlebot3
sensing: laser
start: [0.0, 0.0]
goal: [2.6, -0.3]
walls:  # 0.1 m thick, so the door's ends are 0.7 m apart
  - {from: [1.4, 1.05], to: [1.4, 1.8]}
  - {from: [1.4, 1.8], to: [-0.8, 1.8]}
  - {from: [-0.8, 1.8], to: [-0.8, -1.2]}
  - {from: [-0.8, -1.2], to: [1.4, -1.2]}
  - {from: [1.4, -1.2], to: [1.4, 0.35]}

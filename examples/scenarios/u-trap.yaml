# With only its laser, a TurtleBot3 starts inside a U whose closed end faces the goal.
version: 1
robot: turtlebot3
sensing: laser
start: [0.8, 0.0]
goal: [2.6, 0.0]
walls:
  - {from: [0.0, 0.7], to: [1.5, 0.7]}
  - {from: [1.5, 0.7], to: [1.5, -0.7]}
  - {from: [1.5, -0.7], to: [0.0, -0.7]}

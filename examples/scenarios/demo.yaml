# A TurtleBot3 threads four posts that it is told about.
version: 1
robot: turtlebot3
start: [0.0, 0.0]
goal: [3.0, 0.5]
obstacles:
  - {center: [0.9, 0.05], radius: 0.2}
  - {center: [1.5, 0.85], radius: 0.2}
  - {center: [1.7, -0.45], radius: 0.25}
  - {center: [2.3, 0.45], radius: 0.15}

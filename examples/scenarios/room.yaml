# A TurtleBot3 threads four posts in a room, by its laser. Its wheels slip and are worn, and its heading drifts.
version: 1
robot: turtlebot3
start: [0.0, 0.0]
goal: [3.0, 0.5]
sensing: laser
body:
  odometry: {slip: 1, scale: [1.05, 1.03], drift: 0.01}
walls:
  - {from: [-0.8, -1.3], to: [3.8, -1.3]}
  - {from: [3.8, -1.3], to: [3.8, 1.7]}
  - {from: [3.8, 1.7], to: [-0.8, 1.7]}
  - {from: [-0.8, 1.7], to: [-0.8, -1.3]}
obstacles:
  - {center: [0.9, 0.05], radius: 0.2}
  - {center: [1.5, 0.85], radius: 0.2}
  - {center: [1.7, -0.45], radius: 0.25}
  - {center: [2.3, 0.45], radius: 0.15}

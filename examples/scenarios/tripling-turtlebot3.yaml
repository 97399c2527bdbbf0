# Back and forth through a field of posts; after 100 s slip and noise triple.
version: 1
robot: turtlebot3
start: [0.0, 0.0]
goal: [3.5, 0.0]
legs: 10
clutter: {count: [5, 8], radius: [0.08, 0.25], width: 2.4, room: 0.3}
vary: 0.3
change: {at: 100, factor: 3}

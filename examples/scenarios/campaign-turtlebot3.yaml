# Each seed gives another TurtleBot3, heading and field of posts.
version: 1
robot: turtlebot3
start: [0.0, 0.0]
goal: [3.5, 0.0]
clutter: {count: [7, 12], radius: [0.08, 0.25], width: 2.4, room: 0.15}
vary: 0.5
time_limit: 120

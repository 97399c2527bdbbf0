# Each seed gives another quadcopter, wind, heading and field of pillars.
version: 1
robot: quadcopter
start: [0.0, 0.0, 1.0]
goal: [6.0, 0.0, 1.5]
clutter: {count: [4, 8], radius: [0.15, 0.45], width: 4.0, room: 0.5}
vary: 0.5
time_limit: 40

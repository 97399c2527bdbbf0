# Back and forth through a field of pillars; after 30 s gusts and noise triple.
version: 1
robot: quadcopter
start: [0.0, 0.0, 1.5]
goal: [6.0, 0.0, 1.5]
legs: 8
clutter: {count: [3, 5], radius: [0.15, 0.45], width: 4.0, room: 0.8}
vary: 0.3
change: {at: 30, factor: 3}

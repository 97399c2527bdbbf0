version: 1
robot: quadcopter
start: [0, 0, 1]
goal: [1.5, 0, 1.2]
time_limit: 10

# A quadcopter crosses 50 m of forest at up to 5 m/s. It knows the trees only by a depth camera
# in front, with a range of 10 m, and starts with its back to the goal.
version: 1
robot: quadcopter
start: [0, 0, 2]
heading: 2.8
goal: [50, 0, 2]
time_limit: 60
sensing: points
body:
  lidar: {rows: 48, columns: 64, field_of_view: [1.5, 1], max_range: 10, rate: 15}
parameters:
  limits.speed: 5
  limits.tilt: 0.8
  limits.max: [19.0, 0.5, 0.5, 0.5]
  limits.area: [-3, -10, 53, 10]
  goal.tolerance: 0.5
obstacles:
  - {center: [3.4, -7.4], radius: 0.67}
  - {center: [3.4, -3.7], radius: 0.44}
  - {center: [4.0, 4.0], radius: 0.51}
  - {center: [4.2, 8.2], radius: 0.33}
  - {center: [6.1, -8.7], radius: 0.31}
  - {center: [6.4, 6.1], radius: 0.69}
  - {center: [7.2, -0.7], radius: 0.29}
  - {center: [10.0, 3.1], radius: 0.62}
  - {center: [10.1, 8.4], radius: 0.28}
  - {center: [10.8, -0.3], radius: 0.49}
  - {center: [11.0, -3.2], radius: 0.29}
  - {center: [11.4, -7.5], radius: 0.34}
  - {center: [11.5, 5.9], radius: 0.44}
  - {center: [14.8, 6.1], radius: 0.30}
  - {center: [15.2, 0.7], radius: 0.64}
  - {center: [16.1, -7.3], radius: 0.63}
  - {center: [19.9, 8.1], radius: 0.27}
  - {center: [20.0, 2.9], radius: 0.50}
  - {center: [22.6, 5.0], radius: 0.50}
  - {center: [23.0, -5.6], radius: 0.52}
  - {center: [23.0, 2.2], radius: 0.63}
  - {center: [24.8, -8.3], radius: 0.41}
  - {center: [27.5, 2.0], radius: 0.32}
  - {center: [27.6, -1.1], radius: 0.57}
  - {center: [28.3, -7.9], radius: 0.47}
  - {center: [30.0, 8.9], radius: 0.39}
  - {center: [30.4, -3.7], radius: 0.37}
  - {center: [30.7, 0.0], radius: 0.63}
  - {center: [32.4, -7.7], radius: 0.50}
  - {center: [32.9, 5.0], radius: 0.32}
  - {center: [33.0, -4.0], radius: 0.33}
  - {center: [34.3, 1.8], radius: 0.47}
  - {center: [35.5, 4.4], radius: 0.63}
  - {center: [37.1, 8.5], radius: 0.59}
  - {center: [38.2, -3.1], radius: 0.36}
  - {center: [38.5, 5.7], radius: 0.67}
  - {center: [38.8, 0.1], radius: 0.63}
  - {center: [39.2, -6.9], radius: 0.46}
  - {center: [40.1, 8.5], radius: 0.59}
  - {center: [40.8, -2.7], radius: 0.32}
  - {center: [41.9, -6.6], radius: 0.37}
  - {center: [42.8, 3.4], radius: 0.28}
  - {center: [43.3, 7.6], radius: 0.59}
  - {center: [44.6, 0.6], radius: 0.35}
  - {center: [44.9, -2.1], radius: 0.46}
  - {center: [46.5, -6.9], radius: 0.69}

version: 1
robot: jackal
start: [0, 0]
heading: 0.1
goal: [2.5, 0]
then: [[2.5, 1.5], [0.5, 1.5]]
persevere: true
obstacles: [{center: [1.2, -0.7], radius: 0.1}]
boxes: [{center: [1.2, 2.6], size: [0.4, 0.3], heading: 0.3, heights: [0, 0.15]}]
movers: [{radius: 0.2, path: [[0, 4, -2], [6, 4, 2]], period: 8}]
sensing: markers, laser, points, map
tracker: {rate: 1, noise: 0.01}
body:
  {footprint: "[[0.25, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.25, -0.2]]", height: 0.35, state_rate: 10,
   turn_slip: 0.08, pivot: 0.03, skid: 0.02, traction: [3, 10], dead_band: [0.01, 0.02], posts: [{center: [-0.05, 0.06], radius: 0.01}],
   laser: {rate: 2, beams: 60, mount: [0.05, 0, 0.25], yaw: 0.01, field_of_view: 4.5, spins: true, delay: 0.02, no_return: zero, missed: 0.01, specks: 0.001, fails_at: 100},
   more_lasers: [{mount: [-0.1, 0, 0.25], yaw: 3.14, field_of_view: 2}],
   lidar: {rows: 4, columns: 16, field_of_view: [1.5, 1], rate: 1.5, min_range: 0.25, max_range: 5, noise: 0.005, mount: [0.1, 0, 0.3], pitch: 0.2, fails_at: 100}}
time_limit: 20
parameters: {limits.min: [-0.5, -1.5], limits.max: [0.5, 1.5], control_rate: 10, scan.timeout: 2, footprint: "[[0.25, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.25, -0.2]]"}

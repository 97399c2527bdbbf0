# The node as Nav2's controller. Give this file after the robot's own; alone, it drives a TurtleBot3 Burger.
/**:
  ros__parameters:
    command:
      topic: cmd_vel_nav  # where Nav2's velocity smoother listens
      idle: silent  # Nav2's recoveries publish there too
      final_topic: cmd_vel  # what the smoother and the collision monitor make of the commands
    map:
      topic: local_costmap/costmap
    goal:
      topics: false  # under Nav2, plan is only a preview, and goal_pose is the navigator's
      # Nav2's stock tolerances are 0.25. The difference is left for braking and localisation.
      tolerance: 0.2
      use_heading: true
      heading_tolerance: 0.2

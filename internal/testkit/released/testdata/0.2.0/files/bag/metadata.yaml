rosbag2_bagfile_information:
    compression_format: ""
    compression_mode: ""
    duration:
        nanoseconds: 6604000000
    files:
        - duration:
            nanoseconds: 6604000000
          message_count: 528
          path: bag_0.mcap
          starting_time:
            nanoseconds_since_epoch: 0
    message_count: 528
    relative_file_paths:
        - bag_0.mcap
    starting_time:
        nanoseconds_since_epoch: 0
    storage_identifier: mcap
    topics_with_message_count:
        - message_count: 1
          topic_metadata:
            name: /tf_static
            offered_qos_profiles: '- {history: 1, depth: 1, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, lifespan: {sec: 0, nsec: 0}, liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, avoid_ros_namespace_conventions: false}'
            serialization_format: cdr
            type: tf2_msgs/msg/TFMessage
        - message_count: 8
          topic_metadata:
            name: /obstacles
            offered_qos_profiles: ""
            serialization_format: cdr
            type: visualization_msgs/msg/MarkerArray
        - message_count: 1
          topic_metadata:
            name: /map
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nav_msgs/msg/OccupancyGrid
        - message_count: 67
          topic_metadata:
            name: /cmd_vel
            offered_qos_profiles: ""
            serialization_format: cdr
            type: geometry_msgs/msg/TwistStamped
        - message_count: 67
          topic_metadata:
            name: /nrto_controller/status
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nrto_msgs/msg/Status
        - message_count: 67
          topic_metadata:
            name: /nrto_controller/disturbance
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nrto_msgs/msg/Disturbance
        - message_count: 67
          topic_metadata:
            name: /nrto_controller/learnt
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nrto_msgs/msg/Learnt
        - message_count: 64
          topic_metadata:
            name: /odom
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nav_msgs/msg/Odometry
        - message_count: 26
          topic_metadata:
            name: /scan
            offered_qos_profiles: ""
            serialization_format: cdr
            type: sensor_msgs/msg/LaserScan
        - message_count: 10
          topic_metadata:
            name: /points
            offered_qos_profiles: ""
            serialization_format: cdr
            type: sensor_msgs/msg/PointCloud2
        - message_count: 1
          topic_metadata:
            name: /goal_pose
            offered_qos_profiles: ""
            serialization_format: cdr
            type: geometry_msgs/msg/PoseStamped
        - message_count: 49
          topic_metadata:
            name: /nrto_controller/policy
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nrto_msgs/msg/Policy
        - message_count: 50
          topic_metadata:
            name: /nrto_controller/path
            offered_qos_profiles: ""
            serialization_format: cdr
            type: nav_msgs/msg/Path
        - message_count: 50
          topic_metadata:
            name: /nrto_controller/tube
            offered_qos_profiles: ""
            serialization_format: cdr
            type: visualization_msgs/msg/MarkerArray
    version: 5

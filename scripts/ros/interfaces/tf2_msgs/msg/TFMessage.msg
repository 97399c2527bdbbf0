# The wire format of /tf and /tf_static.
geometry_msgs/TransformStamped[] transforms

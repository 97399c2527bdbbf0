"""Goals, obstacles and scans in frames other than the state's."""

import math
import os

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import BEST_EFFORT, Rig, place, pose_at, stamp_of, yaw_quaternion
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def transform(parent, child, translation, yaw, time=0.0):
    t = TransformStamped(child_frame_id=child)
    t.header.frame_id, t.header.stamp = parent, stamp_of(time)
    place(t.transform.translation, translation)
    t.transform.rotation = yaw_quaternion(yaw)
    return TFMessage(transforms=[t])


def test_goal_and_obstacle_in_the_map_frame():
    with Rig() as rig:
        rig.start()
        rig.go_to(1, 0, frame="map")
        status = rig.until_status(saying="map")
        assert "odom" in status.detail
        rig.expect_standstill()

        # (x, y) in odom is (2 - y, 1 + x) in map.
        tf = rig.connect("/tf", TFMessage)
        rig.on_step = lambda: tf.publish(transform("map", "odom", (2, 1), math.pi / 2, rig.time))
        rig.run(1)
        rig.add_obstacle((2, 1.6), 0.1, frame="map")
        rig.go_to(2, 2.2, frame="map")
        rig.expect_arrival(1.2, 0)
        assert rig.clearance((0.6, 0), 0.1) > 0


def test_laser_alone_shows_an_obstacle():
    center, radius, beams = (0.7, 0.0), 0.15, 180
    with Rig() as rig:
        # The laser looks left, and was announced before the controller started.
        rig.publisher("/tf_static", TFMessage, LATCHED).publish(transform("base_link", "laser", (0.05, 0), math.pi / 2))
        rig.start()
        scans = rig.connect("scan", LaserScan, BEST_EFFORT)

        def reach(angle):
            robot = rig.robot
            dx = center[0] - robot.position[0] - 0.05 * math.cos(robot.yaw)
            dy = center[1] - robot.position[1] - 0.05 * math.sin(robot.yaw)
            off = robot.yaw + math.pi / 2 + angle - math.atan2(dy, dx)
            along, across = math.hypot(dx, dy) * math.cos(off), math.hypot(dx, dy) * math.sin(off)
            return along - math.sqrt(radius**2 - across**2) if along > 0 and abs(across) < radius else math.inf

        def sweep():
            if len(rig.trail) % 6 == 0:
                step = math.tau / beams
                scan = LaserScan(angle_max=math.tau - step, angle_increment=step, range_min=0.05, range_max=3.5)
                scan.header.frame_id, scan.header.stamp = "laser", stamp_of(rig.time)
                scan.ranges = [reach(i * step) for i in range(beams)]
                scans.publish(scan)

        rig.on_step = sweep
        rig.run(1)
        rig.go_to(1.4, 0)
        rig.expect_arrival(1.4, 0)
        assert rig.clearance(center, radius) > 0


def test_pose_states_without_optional_packages():
    path = os.pathsep.join(d for d in os.environ["LD_LIBRARY_PATH"].split(os.pathsep) if "/optional/" not in d)
    with Rig(env={"LD_LIBRARY_PATH": path}) as rig:

        def send_pose(odometry):
            pose = pose_at(0, 0)
            pose.header, pose.pose = odometry.header, odometry.pose.pose
            rig.publisher("pose", type(pose)).publish(pose)

        rig.send_state = send_pose
        rig.start()
        if path != os.environ["LD_LIBRARY_PATH"]:
            rig.until_logged("tf2_msgs is not installed")
        rig.go_to(0, 0.2)
        rig.expect_arrival(0, 0.2)

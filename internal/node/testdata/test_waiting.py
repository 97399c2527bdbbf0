"""Sensors that are in the graph, but cannot be heard."""

import math

import rclpy
from geometry_msgs.msg import PoseStamped
from rig import BEST_EFFORT, Rig, stamp_of
from sensor_msgs.msg import LaserScan, PointCloud2
from test_frames import LATCHED, transform
from test_parameters import set_whole
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray


def driver(name):
    return rclpy.create_node(name, start_parameter_services=False)


def keep_scanning(rig, publishers):
    """Have each of a dictionary's publishers send open space, in the frame that is its key."""

    def send():
        for frame, publisher in publishers.items():
            scan = LaserScan(angle_increment=math.tau / 90, range_min=0.1, range_max=3.5, ranges=[math.inf] * 90)
            scan.header.frame_id, scan.header.stamp = frame, stamp_of(rig.time)
            publisher.publish(scan)

    rig.on_step = send


def expect_wait(rig, saying):
    rig.until_status("stopped", "no_sensor", saying)
    rig.expect_standstill()


def test_each_laser_is_awaited():
    with Rig() as rig:
        front, rear = driver("front"), driver("rear")
        lasers = {"base_link": front.create_publisher(LaserScan, "scan", BEST_EFFORT)}
        rig.start()
        rig.go_to(99, 0)
        expect_wait(rig, "/front advertises /scan")
        front.destroy_publisher(lasers["base_link"])
        expect_wait(rig, "has gone")
        lasers["base_link"] = front.create_publisher(LaserScan, "scan", BEST_EFFORT)
        keep_scanning(rig, lasers)
        rig.until_moving()
        second = rear.create_publisher(LaserScan, "scan", BEST_EFFORT)
        expect_wait(rig, "/front and /rear")
        lasers[""] = second
        rig.until_moving()


def test_what_cannot_be_received_is_named():
    with Rig() as rig:
        lidar = driver("lidar")
        rig.start()
        rig.go_to(99, 0)
        wrong = lidar.create_publisher(MarkerArray, "obstacles", BEST_EFFORT)
        expect_wait(rig, "/obstacles best effort")
        lidar.destroy_publisher(wrong)
        rig.until_moving()
        lidar.create_publisher(PoseStamped, "points", 10)
        expect_wait(rig, "/points as geometry_msgs/msg/PoseStamped, but this node takes sensor_msgs/msg/PointCloud2")
        assert set_whole(rig, {"scan.timeout": 0}).successful
        rig.until_moving()


def test_a_simulator_may_advertise_a_laser_that_it_lacks():
    with Rig() as rig:
        rig.start()
        rig.add_obstacle((0, 5), 0.1)
        rig.go_to(99, 0)
        rig.until_moving()
        rig.publisher("scan", LaserScan)
        rig.until_logged("not waiting for /scan")
        assert "no_sensor" not in {status.reason for status in rig.statuses}
        rig.publisher("/tf_static", TFMessage, LATCHED).publish(transform("base_link", "laser", (0, 0), 0))
        expect_wait(rig, "/robot advertises /scan")
        keep_scanning(rig, {"laser": rig.publisher("scan", LaserScan)})
        rig.until_moving()
        rig.publisher("points", PointCloud2)
        expect_wait(rig, "/robot advertises /points")


def test_the_wait_for_such_a_laser_ends():
    with Rig(parameters={"control_rate": 10}) as rig:
        rig.robot.period = 0.1
        rig.start()
        rig.go_to(99, 0)
        rig.until_moving()
        began = rig.time
        rig.publisher("scan", LaserScan)
        expect_wait(rig, "/robot advertises /scan")
        rig.until_logged("not waiting for /scan")
        assert rig.time - began > 15
        rig.until_moving()

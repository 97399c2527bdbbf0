"""Clouds, maps, latched scenes and markers that move, as rclpy sends them."""

import array
import signal

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rig import BEST_EFFORT, NODE, Rig, marker_at, place, seconds_of, stamp_of
from sensor_msgs.msg import PointCloud2, PointField
from test_frames import LATCHED
from visualization_msgs.msg import Marker, MarkerArray


def grid_of(values, origin, resolution=0.05):
    grid = OccupancyGrid(data=array.array("b", values.astype(np.int8).tobytes()))
    grid.header.frame_id, grid.info.resolution = "odom", resolution
    grid.info.height, grid.info.width = values.shape
    place(grid.info.origin.position, origin)
    return grid


def cloud_of(points, time):
    """Big-endian doubles in the order z, x, y, after a ring number, in two padded rows."""
    layout = np.dtype([("ring", ">u2"), ("z", ">f8"), ("x", ">f8"), ("y", ">f8")])
    records = np.zeros(len(points), layout)
    records["x"], records["y"], records["z"] = points.T
    rows = [row.tobytes() + b"pad" for row in records.reshape(2, -1)]
    fields = [
        PointField(name=name, offset=layout.fields[name][1], datatype=PointField.FLOAT64, count=1) for name in "xyz"
    ]
    cloud = PointCloud2(height=2, width=len(points) // 2, fields=fields, is_bigendian=True, point_step=layout.itemsize)
    cloud.row_step, cloud.data = len(rows[0]), array.array("B", b"".join(rows))
    cloud.header.frame_id, cloud.header.stamp = "base_link", stamp_of(time)
    return cloud


def test_a_scene_and_a_large_map_latched_before_the_start():
    with Rig() as rig:
        rig.controller.process.send_signal(signal.SIGSTOP)
        values = np.zeros((4000, 4000))
        values[1996:2004, 2012:2014] = 100  # x from 0.6 to 0.7, y from -0.2 to 0.2
        rig.publisher("map", OccupancyGrid, LATCHED).publish(grid_of(values, (-100, -100)))
        scene = rig.publisher("obstacles", MarkerArray, LATCHED)
        scene.publish(MarkerArray(markers=[marker_at((0, 0.4), 0.1)]))
        rig.controller.process.send_signal(signal.SIGCONT)
        rig.start()
        rig.until(lambda: rig.status.obstacles == 17, "the map's 16 cells and the marker")
        assert abs(rig.status.clearance - 0.195) < 0.01
        scene.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL)]))
        rig.until(lambda: rig.status.obstacles == 16, "the marker to go")
        rig.go_to(1.3, 0)
        rig.expect_arrival(1.3, 0)
        assert min(rig.clearance((x, y), 0) for x in (0.6, 0.7) for y in np.linspace(-0.2, 0.2, 41)) > 0


def test_a_live_costmap_and_a_bad_one():
    with Rig(parameters={"map.topic": "costmap"}) as rig:
        rig.start()
        values = np.zeros((40, 40))
        values[15:25, 26:36] = 99
        values[19:21, 30:32] = 100
        rig.send("costmap", grid_of(values, (-1, -1)))
        rig.until(lambda: rig.status.obstacles == 4, "the costmap's obstacle")
        assert abs(rig.status.clearance - 0.395) < 0.01
        bad = grid_of(values, (-1, -1))
        bad.info.width = 41
        rig.send("costmap", bad)
        rig.go_to(-1, 0)
        rig.until_status("stopped", "bad_obstacle", saying="41 by 40")


def test_a_cloud_alone_shows_an_obstacle():
    center, radius = (0.7, 0.0), 0.15
    angle, height = (a.ravel() for a in np.meshgrid(np.linspace(0, 2 * np.pi, 60), np.linspace(0, 0.4, 10)))
    barrel = np.c_[center[0] + radius * np.cos(angle), center[1] + radius * np.sin(angle), height]
    floor = np.c_[np.random.default_rng(1).uniform(-3, 3, (1000, 2)), np.zeros(1000)]
    with Rig() as rig:
        rig.start()
        clouds = rig.connect("points", PointCloud2, BEST_EFFORT)

        def look():
            if len(rig.trail) % 6 == 0:
                cos, sin = np.cos(rig.robot.yaw), np.sin(rig.robot.yaw)
                points = (np.r_[barrel, floor] - [*rig.robot.position, 0]) @ [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]
                clouds.publish(cloud_of(points, rig.time))

        rig.on_step = look
        rig.until(lambda: rig.status.obstacles > 0, "the barrel")
        rig.go_to(1.4, 0)
        rig.expect_arrival(1.4, 0)
        assert rig.clearance(center, radius) > 0
        rig.on_step = lambda: None
        rig.go_to(9, 0)
        rig.until_status("stopped", "stale_scan", saying="base_link")


def test_a_marker_that_is_sent_again_is_predicted():
    with Rig() as rig:
        rig.start()
        pictures, began = rig.record(f"{NODE}/predictions", MarkerArray), rig.time
        markers = rig.connect("obstacles", MarkerArray)

        def walk():
            person = marker_at((2, 0.5 * (rig.time - began)), 0.25)
            person.header.stamp = stamp_of(rig.time)
            markers.publish(MarkerArray(markers=[person]))

        rig.on_step = walk
        rig.run(2)
        seen = len(pictures)
        rig.until(lambda: len(pictures) > seen and len(pictures[-1].markers) > 1, "a prediction")
        clear, person, *ellipses = pictures[-1].markers
        walked = 0.5 * (seconds_of(person.header.stamp) - began)
        assert (clear.action, person.header.frame_id) == (Marker.DELETEALL, "odom")
        assert np.hypot(person.pose.position.x - 2, person.pose.position.y - walked) < 0.15
        for ahead, ellipse in zip((0.5, 1, 1.5, 2), ellipses, strict=True):
            assert abs(ellipse.pose.position.y - walked - 0.5 * ahead) < 0.15 + ellipse.scale.x / 2
        assert ellipses[-1].pose.position.y > walked + 0.5

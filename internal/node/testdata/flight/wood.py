"""A random wood on a level floor, and the sensors that see it as clouds of points."""

import array
import math

import numpy as np
from geometry_msgs.msg import TransformStamped
from links import LATCHED
from rclpy.qos import qos_profile_sensor_data
from rig import place, stamp_of
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import PointCloud2, PointField
from tf2_msgs.msg import TFMessage

# The wood reaches along x from NEAR to FAR. Its trunks are endless, and the way round it is twice the way through.
NEAR, FAR, HALF_WIDTH, DENSITY = 6.0, 46.0, 30.0, 0.03
MOUNT, NOISE, LEAST_RANGE = np.array([0.0, 0.0, 0.1]), 0.02, 0.1  # m


def plant(seed):
    """Return the centre and the radius of each trunk."""
    random, count = np.random.default_rng(seed), round(DENSITY * (FAR - NEAR) * 2 * HALF_WIDTH)
    rows = random.uniform([NEAR, -HALF_WIDTH, 0.2], [FAR, HALF_WIDTH, 0.6], (count, 3))
    return [((x, y), radius) for x, y, radius in rows.tolist()]


def cast(origin, rays, trunks):
    """Return how far each unit ray goes before it meets a trunk or the floor: infinitely far if it meets neither."""
    centres, radii = np.array([at for at, _ in trunks]) - origin[:2], np.array([radius for _, radius in trunks])
    level = np.sum(rays[:, :2] ** 2, axis=1)
    along = rays[:, :2] @ centres.T
    reach = along**2 - level[:, None] * (np.sum(centres**2, axis=1) - radii**2)
    ray, trunk = np.nonzero((reach > 0) & (along > 0))
    ranges = np.divide(-origin[2], rays[:, 2], out=np.full(len(rays), np.inf), where=rays[:, 2] < 0)
    np.minimum.at(ranges, ray, (along[ray, trunk] - np.sqrt(reach[ray, trunk])) / level[ray])
    return ranges


def lidar_rays():
    up, around = np.meshgrid(np.radians(np.linspace(-29.5, 29.5, 24)), np.arange(240) * math.tau / 240, indexing="ij")
    return np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], axis=-1)


def camera_rays():
    high, wide = np.tan(np.radians([58, 87]) / 2)
    up, left = np.meshgrid(np.linspace(high, -high, 58), np.linspace(wide, -wide, 100), indexing="ij")
    rays = np.stack([np.ones_like(up), left, up], axis=-1)
    return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


# The rows of rays in the body's axes, and the range in metres.
SENSORS = {"lidar": (lidar_rays(), 40.0), "camera": (camera_rays(), 10.0)}


class Scanner:
    """One of SENSORS, fixed to an airframe. It sends a cloud on every tenth step, with NaN for no return."""

    def __init__(self, node, airframe, name, trunks):
        self.airframe, self.name, self.trunks = airframe, name, trunks
        self.steps, self.random = 0, np.random.default_rng(0)
        self.clouds = node.create_publisher(PointCloud2, "points", qos_profile_sensor_data)
        mount = TransformStamped(child_frame_id=name)
        mount.header.frame_id = "base_link"
        place(mount.transform.translation, MOUNT)
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[mount]))

    def publish(self, time):
        self.steps += 1
        if self.steps % 10:
            return
        grid, reach = SENSORS[self.name]
        rays, attitude = grid.reshape(-1, 3), Rotation.from_quat(self.airframe.state["q"])
        ranges = cast(self.airframe.position + attitude.apply(MOUNT), attitude.apply(rays), self.trunks)
        ranges[(ranges < LEAST_RANGE) | (ranges > reach)] = np.nan
        points = rays * self.random.normal(ranges, NOISE)[:, None]
        height, width, _ = grid.shape
        cloud = PointCloud2(height=height, width=width, point_step=12, row_step=12 * width)
        cloud.fields = [
            PointField(name=n, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, n in enumerate("xyz")
        ]
        cloud.header.frame_id, cloud.header.stamp = self.name, stamp_of(time)
        cloud.data = array.array("B", points.astype("<f4").tobytes())
        self.clouds.publish(cloud)

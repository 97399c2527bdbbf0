"""The rosbags side of the benchmark: store a drive as a recorder would, or time reading one."""

import argparse
import random
import time
from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

TYPES = get_typestore(Stores.ROS2_JAZZY)
TOPICS = ("/odom", "/cmd_vel")
IMAGE = "sensor_msgs/msg/CompressedImage"


def image(size: int) -> bytes:
    """Return a serialized camera frame of random bytes."""
    header = TYPES.types["std_msgs/msg/Header"](TYPES.types["builtin_interfaces/msg/Time"](0, 0), "camera")
    pixels = np.frombuffer(random.Random(1).randbytes(size), np.uint8)
    return bytes(TYPES.serialize_cdr(TYPES.types[IMAGE](header, "jpeg", pixels), IMAGE))


def store(source: Path, target: Path, storage: str, image_size: int) -> None:
    """Copy a bag without compression, adding a camera frame with each command if image_size is not 0."""
    plugin = StoragePlugin.MCAP if storage == "mcap" else StoragePlugin.SQLITE3
    with AnyReader([source]) as reader, Writer(target, version=8, storage_plugin=plugin) as writer:
        copies = {c.id: writer.add_connection(c.topic, c.msgtype, typestore=TYPES) for c in reader.connections}
        camera, frame = writer.add_connection("/camera", IMAGE, typestore=TYPES), image(image_size)
        for connection, stamp, data in reader.messages():
            writer.write(copies[connection.id], stamp, data)
            if image_size and connection.topic == "/cmd_vel":
                writer.write(camera, stamp, frame)


def read(path: Path) -> None:
    """Print the CPU seconds that opening the bag and decoding two topics take, and the number of messages."""
    start, count = time.process_time(), 0
    with AnyReader([path], default_typestore=TYPES) as reader:
        for connection, _, data in reader.messages([c for c in reader.connections if c.topic in TOPICS]):
            reader.deserialize(data, connection.msgtype)
            count += 1
    print(time.process_time() - start, count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bag", type=Path)
    parser.add_argument("--store", type=Path, help="copy the bag here, instead of timing it")
    parser.add_argument("--storage", choices=("mcap", "sqlite3"), default="mcap")
    parser.add_argument("--image-size", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.store:
        store(arguments.bag, arguments.store, arguments.storage, arguments.image_size)
    else:
        read(arguments.bag)


if __name__ == "__main__":
    main()

"""Runs one scenario: scenario.py MODULE FUNCTION. The Go test gives each a ROS domain of its own."""

import importlib
import os
import sys

SKIP = 77

try:
    getattr(importlib.import_module(sys.argv[1]), sys.argv[2])()
except ModuleNotFoundError as error:
    # With the wheels these packages are always built. A sourced ROS 2 may lack them.
    if (
        error.name not in ("tf2_msgs", "mavros_msgs", "px4_msgs", "nav2_msgs", "bond")
        or "/.deps/ros-" in os.environ["AMENT_PREFIX_PATH"]
    ):
        raise
    print(error)
    sys.exit(SKIP)

"""The controller for a wheeled robot; by default a TurtleBot3 Burger."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    """List the arguments with `ros2 launch nrto unicycle.launch.py --show-args`."""
    source = PythonLaunchDescriptionSource(str(Path(__file__).parent / "common" / "controller.launch.py"))
    group = GroupAction([IncludeLaunchDescription(source)], launch_configurations={"model": "unicycle"})
    return LaunchDescription([group])

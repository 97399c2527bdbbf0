"""The controller on a simulated TurtleBot3."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    """List the arguments with `ros2 launch nrto unicycle_sim.launch.py --show-args`."""
    source = PythonLaunchDescriptionSource(str(Path(__file__).parent / "common" / "sim.launch.py"))
    group = GroupAction([IncludeLaunchDescription(source)], launch_configurations={"model": "unicycle"})
    return LaunchDescription([group])

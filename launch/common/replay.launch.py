"""The controller on a recording. It plans and learns as if it drove, but its commands go nowhere."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, SetLaunchConfiguration
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

HERE = Path(__file__).resolve().parent


def generate_launch_description() -> LaunchDescription:
    """Play the bag on its own clock, and move the commands to topics that no robot listens to."""
    arguments = {
        "state_topic": ("", "The bag's state topic, if it has several"),
        "command_topic": ("", "The bag's command topic, if it has several"),
        "loop": ("false", "Start again at the end"),
    }
    fixed = {
        "replay": LaunchConfiguration("bag"),
        "use_sim_time": "true",
        "applied_topic": "recorded_command",
        "cmd_vel_topic": "nrto_controller/cmd_vel",
        "cmd_wrench_topic": "nrto_controller/cmd_wrench",
        "attitude_topic": "nrto_controller/attitude",
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="A rosbag2 recording: its folder, or one of its files"),
            *(DeclareLaunchArgument(name, default_value=v, description=text) for name, (v, text) in arguments.items()),
            *(SetLaunchConfiguration(name, value) for name, value in fixed.items()),
            IncludeLaunchDescription(PythonLaunchDescriptionSource(str(HERE / "stand_in.launch.py"))),
        ]
    )

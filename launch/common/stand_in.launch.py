"""The controller with nrto_sim in the robot's place, kept off the network. sim and replay include this."""

import os
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

HERE = Path(__file__).resolve().parent
# The parameters of nrto_sim that an argument of the same name sets, unless it is absent or empty. So
# these arguments have no defaults, which would win over params_file.
PARAMETERS = {
    str: ("model", "scenario", "disturbances", "record", "plot", "replay", "state_topic", "command_topic"),
    bool: ("use_sim_time", "send_goal", "loop"),
    int: ("seed",),
    float: ("speed",),
}


def stand_in(context: LaunchContext) -> list[Action]:
    """Start nrto_sim."""
    parameters = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind).evaluate(context)
        for kind, names in PARAMETERS.items()
        for name in names
        if context.launch_configurations.get(name)
    }
    end = Shutdown(reason="nrto_sim has ended")
    return [Node(package="nrto", executable="nrto_sim", parameters=[parameters], output="screen", on_exit=end)]


def generate_launch_description() -> LaunchDescription:
    """Confine discovery to this machine, where no other robot can take the commands for its own."""
    confinement = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "", "ROS_DISCOVERY_SERVER": ""}
    if os.environ.get("ROS_DISTRO") == "humble":
        confinement["ROS_LOCALHOST_ONLY"] = "1"
    confined = IfCondition(LaunchConfiguration("localhost_only"))
    return LaunchDescription(
        [
            DeclareLaunchArgument("localhost_only", default_value="true", description="Keep off the network"),
            DeclareLaunchArgument("record", default_value="", description="Bag to write"),
            DeclareLaunchArgument("speed", default_value="", description="Pace of the clock, with use_sim_time (1)"),
            *(SetEnvironmentVariable(name, value, condition=confined) for name, value in confinement.items()),
            IncludeLaunchDescription(PythonLaunchDescriptionSource(str(HERE / "controller.launch.py"))),
            OpaqueFunction(function=stand_in),
        ]
    )

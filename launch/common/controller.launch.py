"""The controller and, if asked, RViz. Every other launch file includes this one."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, PushRosNamespace, SetParametersFromFile, SetRemap

SHARE = Path(__file__).resolve().parents[2]
PRESETS = {"unicycle": "turtlebot3.yaml", "quadcopter": "quadcopter.yaml"}
# For each argument, the topic that it remaps and what that carries.
TOPICS = {
    "odom_topic": ("odom", "State estimate, nav_msgs/Odometry"),
    "pose_topic": ("pose", "State estimate, geometry_msgs/PoseStamped"),
    "goal_topic": ("goal_pose", "Goal, geometry_msgs/PoseStamped"),
    "plan_topic": ("plan", "Route to follow, nav_msgs/Path"),
    "obstacles_topic": ("obstacles", "Obstacles, visualization_msgs/MarkerArray"),
    "scan_topic": ("scan", "Laser, sensor_msgs/LaserScan"),
    "points_topic": ("points", "Depth sensor, sensor_msgs/PointCloud2"),
    "map_topic": ("map", "Map or costmap, nav_msgs/OccupancyGrid"),
    "cmd_vel_topic": ("cmd_vel", "A unicycle's command, Twist or TwistStamped"),
    "cmd_wrench_topic": ("cmd_wrench", "A quadcopter's command, WrenchStamped"),
    "attitude_topic": ("mavros/setpoint_raw/attitude", "A quadcopter's command with command.type mavros"),
    "position_topic": ("mavros/setpoint_raw/local", "A quadcopter's command with command.type mavros_position"),
    "px4_setpoint_topic": ("fmu/in/trajectory_setpoint", "A quadcopter's command with command.type px4"),
    "px4_mode_topic": ("fmu/in/offboard_control_mode", "What goes with that command"),
    "tf_topic": ("/tf", "Transforms; 'tf' for a robot that has them in its namespace"),
    "tf_static_topic": ("/tf_static", "Static transforms"),
    "clock_topic": ("/clock", "Time, with use_sim_time"),
}


def parameter_file(name: str) -> str:
    """Find a file, or a preset by its name. ROS would only warn of a missing one, and drive on the defaults."""
    for path in (Path(name).expanduser(), SHARE / "params" / name, SHARE / "params" / f"{name}.yaml"):
        if path.is_file():
            return str(path.resolve())
    presets = ", ".join(sorted(path.stem for path in (SHARE / "params").glob("*.yaml")))
    raise FileNotFoundError(f"params_file: {name} is neither a file nor a preset ({presets})")


def listed(names: str) -> list[str]:
    """Split a list of files and presets at its commas, unless it is the name of one file."""
    return [names] if Path(names).expanduser().is_file() else [name.strip() for name in names.split(",")]


def nodes(context: LaunchContext) -> list[Action]:
    """Start the controller on its preset, overridden by params_file and then by the arguments.

    The files, the remappings and the namespace also hold for nrto_sim, if the including file then starts it.
    """
    argument = context.launch_configurations
    # A group shares these lists with the file that includes it, whose other nodes must not get our entries.
    for shared in ("global_params", "ros_remaps"):
        argument[shared] = list(argument.get(shared, []))
    # sim.launch.py sets scenario_params, which takes the preset's place.
    files = [argument.get("scenario_params") or PRESETS[argument["model"]], *listed(argument["params_file"])]
    values: dict[str, object] = {"model": argument["model"]}
    clock = []
    if argument["use_sim_time"]:
        values["use_sim_time"] = IfCondition(LaunchConfiguration("use_sim_time")).evaluate(context)
        clock = [{"use_sim_time": values["use_sim_time"]}]
    if argument["cmd_vel_topic"] != "cmd_vel":
        values["command.topic"] = ""  # or a file's topic would escape the remapping
    if argument["applied_topic"]:
        values["command.applied_topic"] = argument["applied_topic"]
    return [
        *([PushRosNamespace(argument["namespace"])] if argument["namespace"] else []),
        *(SetRemap(topic, argument[name]) for name, (topic, _) in TOPICS.items() if argument[name] != topic),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["--display-config", str(SHARE / "launch" / "nrto.rviz"), "--fixed-frame", argument["frame"]],
            parameters=clock,
            condition=IfCondition(LaunchConfiguration("rviz")),
        ),
        *(SetParametersFromFile(parameter_file(name)) for name in files if name),
        Node(
            package="nrto",
            executable="nrto_controller",
            name=argument["controller_name"] or None,
            parameters=[values],
            output="screen",
            on_exit=Shutdown(reason="the controller has ended"),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments that all launch files take."""
    arguments = {
        "namespace": ("", "Namespace of the nodes and of every relative topic"),
        "controller_name": ("", "Name of the controller's node; if empty, nrto_controller"),
        "params_file": ("", "Parameter files or names of presets, with commas between, applied over the robot's"),
        "use_sim_time": ("", "true to take the time from /clock; if empty, as params_file says, or false"),
        "rviz": ("false", "Start RViz"),
        "frame": ("odom", "RViz's fixed frame"),
        **TOPICS,
        "applied_topic": ("", "Commands that really drive the robot, if they are not the controller's own"),
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "model", default_value="unicycle", choices=list(PRESETS), description="Set by the file that is launched"
            ),
            *(DeclareLaunchArgument(name, default_value=v, description=text) for name, (v, text) in arguments.items()),
            OpaqueFunction(function=nodes),
        ]
    )

"""Scenarios for which TestOtherDistrosLayouts puts another nav2_msgs in front."""

from action_msgs.msg import GoalStatus
from navigator import Navigator, line, path_through
from rig import NODE


def drive(rig):
    """Return a goal that succeeded with the path 5 cm to the robot's right, and one that was refused."""
    rig.start()
    reached = rig.follow(path_through(line((0, -0.05), (0.6, -0.05))))
    assert rig.outcome(reached)[0] == GoalStatus.STATUS_SUCCEEDED
    refused = rig.follow(path_through([]))
    assert rig.outcome(refused)[0] == GoalStatus.STATUS_ABORTED
    return reached, refused


def humble():
    with Navigator() as rig:
        reached, refused = drive(rig)
        assert list(refused.result.get_fields_and_field_types()) == ["result"]
        assert abs(reached.feedback[0].distance_to_goal - 0.6) < 0.01
        rig.clear(f"{NODE}/clear_obstacles")


def lyrical():
    with Navigator() as rig:
        reached, refused = drive(rig)
        assert (refused.result.error_code, refused.result.error_msg) == (103, "the path is empty")
        first, last = (reached.feedback[i].tracking_feedback for i in (0, -1))
        assert (first.header.frame_id, first.current_path_index) == ("odom", 0)
        assert abs(first.position_tracking_error - 0.05) < 0.005
        assert abs(first.heading_tracking_error) < 0.01
        assert abs(first.remaining_path_length - 0.6) < 0.001 < first.distance_to_goal - 0.6
        assert last.current_path_index > 7
        assert abs(last.robot_pose.pose.position.x - rig.robot.position[0]) < 0.08
        assert rig.clear(f"{NODE}/clear_obstacles").success

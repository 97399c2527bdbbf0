"""The unicycle's main job, and each way in which it stops."""

import math
import signal

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Path
from nrto_msgs.msg import Disturbance, Policy
from rcl_interfaces.msg import Log
from rig import NODE, PATIENCE, Rig, Unicycle, pose_at
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray


def test_drives_round_an_obstacle_in_wall_time():
    with Rig(Unicycle(command_type=Twist), wall_time=True) as rig:
        policies, sets = rig.record(f"{NODE}/policy", Policy), rig.record(f"{NODE}/disturbance", Disturbance)
        paths, tubes = rig.record(f"{NODE}/path", Path), rig.record(f"{NODE}/tube", MarkerArray)
        diagnostics, rosout = rig.record("/diagnostics", DiagnosticArray), rig.record("/rosout", Log)
        rig.start()
        rig.add_obstacle((0.7, 0.02), 0.15)
        rig.go_to(1.4, 0)
        rig.expect_arrival(1.4, 0)
        rig.expect_standstill()

        assert rig.clearance((0.7, 0.02), 0.15) > 0
        assert all(abs(v) <= 0.22 and abs(w) <= 2.84 for v, w in rig.commands)
        assert rig.controller.peak_megabytes() < 100
        for policy in policies:
            steps = policy.horizon
            assert (len(policy.u_bar), len(policy.gains), len(policy.x_bar)) == (2 * steps, 6 * steps, 3 * steps + 3)
            assert policy.margin <= 0 and policy.header.frame_id == "odom"
        assert any(any(policy.gains) for policy in policies)
        assert len(sets[-1].covariance) == 9 and sets[-1].tau > 0 and sets[-1].residuals > 0
        assert any(len(path.poses) > 2 and path.header.frame_id == "odom" for path in paths)
        assert any(len(tube.markers) > 1 for tube in tubes)
        rig.until(lambda: not paths[-1].poses, "the path to be cleared")
        rig.until(lambda: "arrived" in diagnostics[-1].status[0].message, "diagnostics of the arrival")
        values = {v.key: v.value for v in diagnostics[-1].status[0].values}
        assert float(values["solve time (ms)"]) > 0 and "margin" in values and "observed coverage" in values
        rig.until(lambda: any(line.name == NODE and "arrived" in line.msg for line in rosout), "rosout")


def test_stops_and_resumes():
    with Rig(parameters={"limits.acceleration": [0.2, 3.0]}, namespace="tb") as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until(lambda: rig.commands[-1][0] > 0.1, "cruising")

        rig.sends_state, lost, first = False, rig.time, len(rig.commands)
        rig.until(lambda: rig.commands[-1] == (0, 0), "a stop")
        assert rig.time - lost < 0.7
        assert all(v > 0.05 for v, _ in rig.commands[first:] if v != 0), "a stop must not ramp down"
        rig.until_status("stopped", "stale_state")
        rig.expect_standstill()
        rig.sends_state = True
        rig.until_moving()

        assert rig.call("stop", Trigger).success
        rig.until_status("stopped", "stop_requested")
        rig.expect_standstill()

        rig.go_to(9, 0)
        rig.until_moving()
        rig.send("plan", Path())
        rig.until_status("stopped", "stop_requested")
        rig.expect_standstill()

        rig.add_obstacle((5, 0), 0.5)
        rig.go_to(5, 0.1)
        rig.until_status("stopped", "goal_in_obstacle")
        rig.expect_standstill()
        assert not any(status.phase == "arrived" for status in rig.statuses)


def expect_last_stop(rig, status):
    rig.spin(PATIENCE, lambda: rig.commands[-1] == (0, 0))
    assert rig.controller.process.wait(PATIENCE) == status
    rig.spin(0.2)
    assert rig.commands[-1] == (0, 0)


def stop_by(*signals):
    with Rig() as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        for number in signals:
            rig.controller.process.send_signal(number)
        expect_last_stop(rig, 0)
        assert rig.status.reason == "shutdown"


def test_stops_on_sigint_sent_twice():
    stop_by(signal.SIGINT, signal.SIGINT)


def test_stops_on_sigterm():
    stop_by(signal.SIGTERM)


def stop_on(fault):
    with Rig(env={"NRTO_TEST_FAULT": fault}) as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        rig.controller.process.send_signal(signal.SIGUSR1)
        while rig.commands[-1] != (0, 0) and rig.controller.process.poll() is None:
            rig.step()
        expect_last_stop(rig, 1)
        assert "panic: a fault on request" in rig.controller.output()


def test_stops_on_a_panic_of_the_solver():
    stop_on("panic")


def test_stops_on_a_panic_of_the_owner():
    stop_on("owner panic")


def test_commands_and_exit_do_not_wait_for_a_solve():
    with Rig(env={"NRTO_TEST_FAULT": "hang"}) as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        rig.controller.process.send_signal(signal.SIGUSR1)
        rig.until_status("fallback", "late_plan")
        rig.until_status("stopped")
        rig.expect_standstill()
        rig.controller.process.send_signal(signal.SIGTERM)
        expect_last_stop(rig, 0)


def test_stops_and_exits_when_the_owner_is_stuck():
    with Rig(env={"NRTO_TEST_FAULT": "owner hang"}) as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        rig.controller.process.send_signal(signal.SIGUSR1)
        rig.until_logged("sending the safe one")
        rig.expect_standstill()
        rig.controller.process.send_signal(signal.SIGTERM)
        expect_last_stop(rig, 0)


def test_follows_a_path_to_a_heading_across_pi():
    with Rig(Unicycle(yaw=2.8), parameters={"goal.use_heading": True}) as rig:
        rig.start()
        corners = [(-0.1 * i, 0.05 * i) for i in range(9)] + [(-0.8 - 0.1 * i, 0.4 - 0.05 * i) for i in range(1, 9)]
        path = Path(poses=[pose_at(*corner, yaw=-2.0, frame="") for corner in corners])
        path.header.frame_id = "odom"
        rig.send("plan", path)
        rig.expect_arrival(-1.6, 0)
        assert min(math.dist(p, (-0.8, 0.4)) for p in rig.trail) < 0.2, "it cut the corner"
        assert abs(rig.robot.yaw - (math.tau - 2.0)) < 0.12, "it turned the long way, or not at all"


def test_command_type_follows_the_robot():
    with Rig(Unicycle(command_type=TwistStamped)) as rig:
        rig.start()
        assert rig.node.get_publishers_info_by_topic("/cmd_vel")[0].topic_type == "geometry_msgs/msg/TwistStamped"
        rig.node.destroy_subscription(rig.subscription)
        rig.robot.command_type = Twist
        rig.listen()
        rig.go_to(9, 0)
        rig.until_moving()


def test_learns_from_applied_commands():
    remaps = ["-r", "applied:=/cmd_vel", "-r", "cmd_vel:=~/cmd_vel"]
    with Rig(parameters={"command.applied_topic": "applied"}, args=remaps) as rig:
        sets = rig.record(f"{NODE}/disturbance", Disturbance)
        teleop, twist = rig.connect("cmd_vel", Twist), Twist()

        def steer():
            twist.linear.x, twist.angular.z = 0.2, math.sin(rig.time)
            rig.robot.take(twist)
            teleop.publish(twist)

        rig.on_step = steer
        rig.node.create_subscription(TwistStamped, f"{NODE}/cmd_vel", rig.note_answer, 10)
        rig.until(lambda: sets and sets[-1].residuals >= 30, "residuals")
        # Against the controller's own zeros, the robot would seem to drift 4 cm a step.
        assert abs(sets[-1].mean[0]) < 0.01

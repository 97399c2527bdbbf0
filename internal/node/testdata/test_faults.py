"""What goes wrong in the field. Each ends in the right motion, or in a stop with its reason."""

import math
from itertools import pairwise

from geometry_msgs.msg import PoseStamped, Quaternion
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import serialize_message
from rig import BEST_EFFORT, Rig, Unicycle, marker_at, pose_at, stamp_of
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray


def test_clock_that_is_late_then_pauses_then_loops():
    with Rig() as rig:
        rig.sends_clock = False
        rig.listen()
        rig.until_status("waiting", "no_clock", saying="nobody publishes /clock")
        rig.go_to(9, 0)
        rig.until(lambda: rig.commands, "commands")
        rig.expect_standstill()
        rig.sends_clock = True
        rig.until_moving()

        rig.sends_clock = False
        rig.until_status("stopped", "clock_paused")
        rig.expect_standstill()
        rig.sends_clock = True
        rig.until_moving()

        rig.time -= 60
        rig.until_status(reason="clock_jump")
        ahead = rig.robot.position[0] + 0.5
        rig.go_to(ahead, 0)
        rig.expect_arrival(ahead, 0)


def test_a_slow_clock_is_neither_a_stall_nor_a_silence():
    with Rig() as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        # Each tick comes sooner than a command is due in wall time, and together they make less than one period.
        logged, clock = len(rig.controller.output()), rig.publisher("/clock", Clock)
        for i in range(800):
            clock.publish(Clock(clock=stamp_of(rig.time + i * 1e-5)))
            rig.spin(0.005)
        log = rig.controller.output()[logged:]
        assert "no command for" not in log and "nothing arrives" not in log, log


def test_stamps_off_the_clock():
    with Rig() as rig:
        send, offset = rig.send_state, -0.8

        def send_shifted(odometry):
            odometry.header.stamp = stamp_of(rig.time + offset)
            send(odometry)

        rig.send_state = send_shifted
        rig.start()
        rig.go_to(0.6, 0)
        rig.expect_arrival(0.6, 0)
        offset = 0.8
        rig.go_to(1.2, 0.1)
        rig.expect_arrival(1.2, 0.1)


def test_bad_states():
    def zero_quaternion(odometry):
        odometry.pose.pose.orientation = Quaternion(w=0.0)
        return odometry

    def nan_position(odometry):
        odometry.pose.pose.position.x = math.nan
        return odometry

    def truncated(odometry):
        return serialize_message(odometry)[:60]

    with Rig() as rig:
        rig.start()
        rig.go_to(9, 0)
        send = rig.send_state
        for spoil, why in [(zero_quaternion, "quaternion"), (nan_position, "NaN"), (truncated, "ends before")]:
            rig.until_moving()
            rig.send_state = lambda odometry, spoil=spoil: send(spoil(odometry))
            rig.until_status("stopped", "stale_state", saying=why)
            rig.expect_standstill()
            rig.send_state = send

        rig.until_moving()
        rig.robot.position[1] += 5
        rig.until_status("stopped", "pose_jump")
        rig.until_moving()
        assert all(math.isfinite(v) and math.isfinite(w) for v, w in rig.commands)


def test_bad_goals_obstacles_and_scans():
    with Rig() as rig:
        rig.start()
        # The robot drives on while topics are discovered, and must not arrive.
        rig.go_to(200, 0)
        rig.until_moving()
        rig.go_to(math.nan, 0)
        rig.until_status("stopped", "bad_goal")
        rig.expect_standstill()

        rig.send("obstacles", MarkerArray(markers=[marker_at((math.nan, 0), 0.1)]))
        rig.until_logged("/obstacles: ")
        rig.go_to(200, 0)
        rig.until_status("stopped", "bad_obstacle")
        rig.expect_standstill()
        rig.add_obstacle((0, 5), 0.1)
        rig.until_moving()
        rig.connect("plan", Path).publish(serialize_message(Path(poses=[pose_at(1, 0)] * 3))[:-40])
        rig.until_status("stopped", "bad_message", saying="/plan")
        rig.expect_standstill()

        rig.go_to(200, 0)
        rig.until_moving()
        rig.publisher("obstacles", MarkerArray).publish(serialize_message(MarkerArray()) + bytes(5 << 20))
        rig.until_status("stopped", "bad_message", saying="over the limit of 4 MiB")

        scans, scan = rig.connect("scan", LaserScan), LaserScan(angle_increment=math.nan, ranges=[1.0] * 9)
        rig.on_step = lambda: scans.publish(scan)
        rig.until_logged("/scan: ")
        rig.go_to(200, 0)
        rig.until_status("stopped", "bad_scan", saying="not finite")
        rig.expect_standstill()

        scan.angle_increment, scan.range_max, scan.ranges = 0.1, 3.5, [math.inf] * 9
        rig.until_moving()
        assert all(math.isfinite(v) and math.isfinite(w) for v, w in rig.commands)


def test_obstacle_that_appears_in_the_tube():
    with Rig() as rig:
        rig.start()
        rig.go_to(1.6, 0)
        rig.until(lambda: rig.robot.position[0] > 0.3, "progress")
        center = (rig.robot.position[0] + 0.45, rig.robot.position[1])
        rig.add_obstacle(center, 0.1)
        rig.expect_arrival(1.6, 0)
        assert rig.clearance(center, 0.1) > 0


def test_start_that_touches_an_obstacle():
    with Rig() as rig:
        rig.start()
        rig.add_obstacle((0.2, 0), 0.1)
        rig.go_to(0.8, 0)
        rig.expect_arrival(0.8, 0)
        assert ("backing_away", "too_close") in {(status.phase, status.reason) for status in rig.statuses}
        assert rig.clearance((0.2, 0), 0.1) > -0.006, "it went deeper than the 5 mm that it began with"


def test_long_delay_and_a_lagging_base():
    with Rig(Unicycle(yaw=0.6, delay=0.4, lag=0.15)) as rig:
        rig.start()
        rig.go_to(2.5, 0)
        rig.expect_arrival(2.5, 0)
        rig.run(1.5)
        assert max(x for x, _ in rig.trail) < 2.6, "it overshot"
        assert max(abs(y) for x, y in rig.trail if x > 1.2) < 0.1, "it weaves"
        turns = [w for _, w in rig.commands if abs(w) > 0.3]
        assert sum(a * b < 0 for a, b in pairwise(turns)) <= 4, "it weaves"


def test_flood():
    with Rig() as rig:
        rig.start()
        markers = serialize_message(MarkerArray(markers=[marker_at((3 + i, 5), 0.1, i) for i in range(20)]))
        floods = [
            (rig.connect("obstacles", MarkerArray), markers),
            (rig.connect("goal_pose", PoseStamped), serialize_message(pose_at(0.8, 0))),
            (rig.connect("scan", LaserScan, BEST_EFFORT), b"\0\1\0\0junk"),
        ]
        send = rig.send_state

        def flood(odometry):
            state = serialize_message(odometry)
            for _ in range(40):
                send(state)
                for publisher, message in floods:
                    publisher.publish(message)

        rig.send_state = flood
        rig.expect_arrival(0.8, 0)
        assert rig.controller.peak_megabytes() < 100
        assert rig.controller.output().count("\n") < 100, "warnings must be throttled"


def test_silence_is_explained():
    with Rig(wall_time=True) as rig:
        rig.send_state = rig.publisher("base/odom", Odometry).publish
        rig.publisher("goal_pose", PoseStamped, BEST_EFFORT)
        rig.robot.command_topic = "base/cmd_vel"
        rig.listen()
        rig.until_status("waiting", "no_state", saying="-r odom:=/base/odom")
        rig.until_logged("-r cmd_vel:=/base/cmd_vel")
        rig.until_logged("publishes /goal_pose best effort")

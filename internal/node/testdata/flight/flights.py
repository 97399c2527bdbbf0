"""Flights of the controller behind the stand-in autopilots, over DDS and in lockstep on /clock.

Usage: flights.py FLIGHT SETUP [SEED], with the controller's path in NRTO_TEST_BINARY. Each prints what it measured.
NRTO_TEST_SEED stands in for SEED, and NRTO_TEST_SENSOR is the lidar or the camera of the flight through the wood.
"""

import math
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
from airframe import INERTIA, MASS, RADIUS, STEP, Airframe
from autopilots import HOVER_THROTTLE, PX4, ArduCopter, MotorMixer
from geometry_msgs.msg import PoseStamped
from links import Direct, Mavros, Xrce
from nrto_msgs.msg import Status
from rclpy.executors import SingleThreadedExecutor
from rig import BEST_EFFORT, NODE, PATIENCE, Controller, marker_at, pose_at, stamp_of
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray
from wood import FAR, NEAR, Scanner, plant

# Body rates need the throttle that hovers, here known to 5%.
RATES = {"command.type": "mavros", "vehicle.hover_throttle": 1.05 * HOVER_THROTTLE}
AIRFRAME = {"vehicle.mass": MASS, "vehicle.inertia": INERTIA.tolist(), "limits.max": [10.0, 0.5, 0.5, 0.1]}
SETUPS = {
    "px4": (PX4, Xrce, {"command.type": "px4"}),
    "mavros_position-px4": (PX4, Mavros, {"command.type": "mavros_position"}),
    "mavros_position-ardupilot": (ArduCopter, Mavros, {"command.type": "mavros_position"}),
    "mavros-px4": (PX4, Mavros, RATES),
    "mavros-ardupilot": (lambda a: ArduCopter(a, True), Mavros, {**RATES, "flight.ardupilot_thrust": True}),
    "mavros-ardupilot-as-installed": (ArduCopter, Mavros, RATES),
    "wrench": (MotorMixer, Direct, {"command.type": "wrench", **AIRFRAME, "limits.min": [0.0, -0.5, -0.5, -0.1]}),
}
SETUPS["ardupilot"] = SETUPS["mavros_position-ardupilot"]
TILT_LIMIT, EPOCH = 0.5, 100.0
POSTS = [((1.6, 0.15), 0.3), ((3.2, -0.5), 0.25)]


def breeze(_):
    return -1.8, 2.4, 0.0


class Flight:
    """The controller, an autopilot and their link. A loaded machine slows a flight without changing it much."""

    def __init__(self, setup, seed, wind=breeze, parameters=(), fault="", **start):
        make_autopilot, make_link, own = SETUPS[setup]
        rclpy.init()
        self.node = rclpy.create_node("vehicle", start_parameter_services=False)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.airframe = Airframe(wind, seed, **start)
        self.autopilot = make_autopilot(self.airframe)
        self.link = make_link(self.node, self.autopilot)
        self.status, self.flowing, self.clearance, self.posts, self.tilt = Status(), False, math.inf, [], 0.0
        self.sense = lambda time: None
        self.node.create_subscription(Status, f"{NODE}/status", lambda m: setattr(self, "status", m), 10)
        self.clock = self.node.create_publisher(Clock, "/clock", BEST_EFFORT)
        self.goals = self.node.create_publisher(PoseStamped, "goal_pose", 1)
        self.markers = self.node.create_publisher(MarkerArray, "obstacles", 1)
        self.services = {name: self.node.create_client(Trigger, f"{NODE}/{name}") for name in ("takeoff", "land")}

        # The long state_timeout keeps a stall of this script from passing for a paused clock.
        values = {"model": "quadcopter", "use_sim_time": True, "robot_radius": RADIUS, "state_timeout": 5.0}
        args = []
        for name, value in {**values, **own, **dict(parameters)}.items():
            args += ["-p", f"{name}:={value}"]
        self.controller = Controller(args, {"NRTO_TEST_FAULT": fault})

    def __enter__(self):
        ends = (self.clock, self.goals, self.markers, self.link.states)
        try:
            connected = self.spin(PATIENCE, lambda: self.status.phase and all(p.get_subscription_count() for p in ends))
            assert connected, "the controller never connected"
            self.spin(2)  # discovery goes both ways, and the controller waits as long for odom
            self.until_streaming()
        except BaseException:
            self.__exit__(True)
            raise
        return self

    def __exit__(self, failure, *_):
        self.controller.close()
        self.node.destroy_node()
        rclpy.try_shutdown()
        if failure:
            print(f"at {self.airframe.time:.2f} s the vehicle is at {self.airframe.position}; {self.status}")
            print(self.controller.output(), file=sys.stderr)

    def spin(self, seconds, done=lambda: False):
        deadline = time.monotonic() + seconds
        while not done() and (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(min(left, 0.05))
        return done()

    def is_busy(self):
        try:
            return any(
                ") R" in stat.read_text() for stat in Path(f"/proc/{self.controller.process.pid}/task").glob("*/stat")
            )
        except OSError:  # a thread has ended
            return False

    def step(self):
        self.autopilot.step()
        now, heard = EPOCH + self.airframe.time, self.link.heard
        self.link.publish(now)
        self.sense(now)
        self.clock.publish(Clock(clock=stamp_of(now)))
        self.flowing = self.spin(0.2 if self.flowing else 0.002, lambda: self.link.heard > heard)
        # The planner runs in wall time. What has queued meanwhile is older than the next step.
        if self.status.has_goal and self.status.phase != "arrived":
            self.spin(0.2, lambda: self.executor.spin_once(0) or not self.is_busy())
        for _ in range(8):
            heard = self.link.heard
            self.executor.spin_once(0)
            if heard == self.link.heard:
                break
        position = self.airframe.position
        self.tilt = max(self.tilt, self.airframe.tilt)
        self.clearance = min([self.clearance, *(math.dist(position[:2], at) - r - RADIUS for at, r in self.posts)])

    def run(self, seconds):
        """Return the farthest that the vehicle got from where it was."""
        start, way = self.airframe.position.copy(), 0.0
        for _ in range(round(seconds / STEP)):
            self.step()
            way = max(way, math.dist(start, self.airframe.position))
        return way

    def until(self, done, seconds, what):
        end = self.airframe.time + seconds
        while not done():
            assert self.airframe.time < end, f"not {what} after {seconds} s"
            self.step()

    def until_phase(self, phase, seconds):
        self.until(lambda: self.status.phase == phase, seconds, phase)

    def until_streaming(self):
        """The controller asks for the state in wall time."""
        self.until(lambda: self.spin(STEP, lambda: self.link.stride), 20, "asked for the state")

    def call(self, name):
        assert self.spin(PATIENCE, self.services[name].service_is_ready)
        future = self.services[name].call_async(Trigger.Request())
        self.until(future.done, 5, f"answered by {name}")
        return future.result()

    def add_posts(self, posts):
        self.posts = posts
        markers = [marker_at(at, radius, number, "map") for number, (at, radius) in enumerate(posts)]
        self.markers.publish(MarkerArray(markers=markers))

    def go_to(self, *position):
        self.goals.publish(pose_at(*position, frame="map"))

    def fly_to(self, *position, seconds=30):
        self.go_to(*position)
        near = lambda: math.dist(self.airframe.position[:2], position[:2]) < 0.2  # noqa: E731
        self.until(lambda: near() and self.status.phase == "arrived", seconds, f"at {position}")

    def hand_over(self):
        """Switch just after a heartbeat, so that MAVROS tells of it a second late."""
        self.until(lambda: self.link.steps % 100 == 1, 1.1, "at a heartbeat")
        assert self.autopilot.hand_over(), "the autopilot would not switch"

    def lift(self, height):
        """Have the pilot fly straight up, and hand over."""
        self.run(0.5)
        self.autopilot.armed = True
        self.autopilot.take_over((0, 0, height))
        self.run(height + 3)
        self.hand_over()
        self.run(2)


def granted(answer):
    assert answer.success, answer


def refused(answer, saying):
    assert not answer.success and saying in answer.message, answer


def whole(setup, seed):
    """Arm, take off, fly round posts in wind, yield to the pilot, take over again and land."""
    with Flight(setup, seed) as f:
        pilot = f.autopilot
        f.add_posts(POSTS)
        f.run(0.5)
        refused(f.call("land"), "disarmed")
        pilot.armed = True
        f.hand_over()
        assert f.run(2.5) == 0 and pilot.landed, "idling began a take-off"
        refused(f.call("land"), "on the ground")

        granted(f.call("takeoff"))
        f.until_phase("taking_off", 1)
        f.until_phase("idle", 10)
        f.run(1)
        height = f.airframe.position[2]
        assert abs(height - 1) < 0.2 and not getattr(pilot, "takeoffs_cut", 0), height
        began = f.airframe.time
        f.fly_to(4.5, 0, 0)  # as RViz sends it
        took = f.airframe.time - began
        assert abs(f.airframe.position[2] - 1) < 0.15

        pilot.take_over((5, 1.5, 1.6))
        f.run(4.5)
        assert f.status.reason == "not_obeying"
        f.hand_over()
        moved = f.run(3.5)
        assert pilot.obeys and f.status.phase == "idle"

        granted(f.call("land"))
        f.until_phase("landing", 1)
        f.until_phase("idle", 10)
        assert f.run(1) == 0 and f.airframe.on_ground
        impact = f.airframe.impact
        print(f"4.5 m in {took:.1f} s, clearance {f.clearance:.2f} m, tilt {f.tilt:.2f} rad, ", end="")
        print(f"hand-over within {moved:.2f} m, touchdown at {impact:.2f} m/s")
        assert f.clearance > 0 and f.tilt < TILT_LIMIT and moved < 0.3 and impact < 0.5 and not pilot.failsafes


def hop(setup, seed):
    """Take off for a goal in the air. PX4 tells its mode by vehicle_status alone."""
    with Flight(setup, seed) as f:
        f.link.sends_flags, f.autopilot.armed = False, True
        f.run(0.5)
        f.hand_over()
        f.fly_to(0.5, 1, 0.8, seconds=12)
        assert abs(f.airframe.position[2] - 0.8) < 0.15 and abs(f.airframe.estimate.yaw - 1) < 0.1
        assert not f.autopilot.failsafes


def by_the_manual(setup, seed):
    """Type the manual's commands slowly, while the height drifts and the autopilot disarms by itself."""
    with Flight(setup, seed, drift=0.08) as f:
        pilot = f.autopilot
        f.run(0.5)
        pilot.armed = True
        f.hand_over()
        f.run(8)
        assert "on the ground" in f.status.detail, "the drift passed for a flight"
        f.airframe.drift = 0
        f.run(4)
        assert not pilot.armed

        answer = f.call("takeoff")
        assert answer.success and "WILL TAKE OFF" in answer.message, answer
        assert f.run(15) == 0
        pilot.armed = True
        f.until_phase("taking_off", 2)
        f.until_phase("idle", 10)
        f.run(1)
        assert abs(f.airframe.position[2] - 1) < 0.2
        f.fly_to(3, 0, 1.5)
        granted(f.call("land"))
        f.until(lambda: not pilot.armed, 25, "disarmed")

        f.run(1.5)
        granted(f.call("takeoff"))
        f.run(31)
        pilot.armed = True
        assert f.run(4) == 0 and f.status.reason == "no_takeoff", "an old order took off"
        print(f"touchdown at {f.airframe.impact:.2f} m/s; then: {f.status.detail}")


def reboot(setup, seed):
    """ArduPilot forgets what it was asked to send, and for a while refuses to send it."""
    with Flight(setup, seed, parameters={"state_timeout": 0.5}) as f:
        f.run(1)
        f.link.grants = False
        f.link.reboot()
        f.until(lambda: f.spin(STEP, lambda: "cannot ask" in f.controller.output()), 20, "warned")
        f.until(lambda: "SRn_POSITION" in f.status.detail, 5, "told of the setting")
        f.link.grants = True
        f.until_streaming()
        f.until(lambda: f.status.reason == "not_obeying", 5, "with a state again")
        print(f"asked again, for a state on every {f.link.stride} steps")


def failing(setup, seed, fail, **options):
    """Fail in a reversal at cruising speed, and wait for the autopilot's failsafe."""
    with Flight(setup, seed, **options) as f:
        f.lift(3)
        f.go_to(-6, 6, 3)
        f.run(3)
        f.go_to(6, -6, 3)
        f.run(0.25)
        f.tilt = 0.0
        fail(f)
        f.until(lambda: f.autopilot.failsafes, 5, "in its failsafe")
        print(f"tilt {f.tilt:.2f} rad, at a height of {f.airframe.position[2]:.1f} m")
        assert f.tilt < TILT_LIMIT and not f.airframe.on_ground


def lost_state(setup, seed):
    failing(setup, seed, lambda f: setattr(f.link, "sends_state", False), parameters={"state_timeout": 0.5})


def stopped(setup, seed):
    def stop(f):
        f.controller.process.send_signal(signal.SIGINT)
        assert f.spin(PATIENCE, lambda: f.controller.process.poll() is not None)

    failing(setup, seed, stop)


def panic(setup, seed):
    failing(setup, seed, lambda f: f.controller.process.send_signal(signal.SIGUSR1), fault="panic")


def jump(setup, seed):
    """The estimate steps up by 2 m at the goal."""
    with Flight(setup, seed) as f:
        f.lift(1.5)
        f.fly_to(1, 0, 1.5)
        f.run(1)
        f.autopilot.shift_estimate(np.array([0, 0, 2.0]))
        moved = f.run(4)
        print(f"held within {moved:.2f} m")
        assert moved < 0.3 and f.status.reason == "pose_jump"


def climb_rate(setup, seed):
    """ArduPilot as installed must get no thrust, which its stand-in checks."""
    with Flight(setup, seed) as f:
        f.autopilot.armed = True
        f.run(0.5)
        f.hand_over()
        f.run(1.5)
        refused(f.call("takeoff"), "GUID_OPTIONS")


def rising_wind(setup, seed):
    """Fly to and fro between posts while the wind rises to 5 m/s in 40 s."""

    def wind(t):
        return np.array([-0.6, 0.8, 0]) * min(5, t / 8)

    with Flight(setup, seed, wind, height=1.5 * (setup == "wrench")) as f:
        f.add_posts(POSTS)
        if setup != "wrench":
            f.lift(1.5)
        legs = 0
        while f.airframe.time < 55:
            legs += 1
            f.fly_to(4.5 * (legs % 2), 0, 1.5)
        coverage = f.status.observed_coverage
        print(f"{legs} legs in {f.airframe.time:.0f} s, coverage {coverage:.1%}, ", end="")
        print(f"clearance {f.clearance:.2f} m, tilt {f.tilt:.2f} rad")
        assert coverage >= 0.85 and f.clearance > 0


def wood(setup, seed):
    """Take off and cross a wood that only clouds show. The speed is the wood's depth over the time spent in it."""
    sensor, goal = os.environ.get("NRTO_TEST_SENSOR") or "lidar", (FAR + 6, 0, 2)
    limits = {"limits.speed": 5.0, "limits.tilt": 0.8}
    flight = Flight(setup, seed, parameters=limits, yaw=0.0, drift=0.0)
    flight.posts = plant(seed)
    flight.sense = Scanner(flight.node, flight.airframe, sensor, flight.posts).publish
    with flight as f:
        body = f.airframe
        f.until(lambda: f.status.reason == "not_obeying", 5, "ready")
        f.run(1)
        f.autopilot.armed = True
        f.hand_over()
        granted(f.call("takeoff"))
        f.until_phase("taking_off", 3)
        f.until_phase("idle", 12)

        f.go_to(*goal)
        began, inside, farthest, arrived = body.time, 0.0, NEAR, False
        while not arrived and f.clearance > 0 and not body.on_ground and body.time < began + 45:
            f.step()
            farthest = min(max(farthest, body.position[0]), FAR)
            inside += STEP * (NEAR < farthest < FAR)
            arrived = f.status.phase == "arrived" and math.dist(body.position, goal) < 0.3
        speed = (farthest - NEAR) / max(inside, STEP)
        across = sum(abs(y) < radius + RADIUS for (_, y), radius in f.posts)
        print(f"seed {seed}, {sensor}, trunks on the straight way: {across}; ", end="")
        print(f"{'arrived' if arrived else 'NOT arrived'} after {body.time - began:.1f} s, ", end="")
        print(
            f"{farthest - NEAR:.1f} m of wood at {speed:.2f} m/s, clearance {f.clearance:.2f} m, tilt {f.tilt:.2f} rad"
        )
        assert f.clearance > 0 and not body.on_ground, "it made contact"
        assert arrived and not f.autopilot.failsafes, "it did not arrive"
        assert speed >= 3, "it was too slow"


if __name__ == "__main__":
    flights = (whole, hop, by_the_manual, reboot, lost_state, stopped, panic, jump, climb_rate, rising_wind, wood)
    seed = sys.argv[3] if len(sys.argv) > 3 else os.environ.get("NRTO_TEST_SEED") or 1
    {f.__name__: f for f in flights}[sys.argv[1]](sys.argv[2], int(seed))

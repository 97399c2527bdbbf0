"""A robot written with rclpy, and the controller that it talks to over DDS."""

import math
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque

import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Quaternion, TwistStamped
from nav_msgs.msg import Odometry
from nrto_msgs.msg import Status
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import Marker, MarkerArray

NODE = "nrto_controller"
PATIENCE = 90.0  # wall seconds for what should take one or two
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


def stamp_of(seconds):
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def seconds_of(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def yaw_quaternion(yaw):
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def place(vector, values):
    vector.x, vector.y, vector.z = (float(v) for v in (*values, 0.0)[:3])


def pose_at(*position, yaw=0.0, frame="odom"):
    pose = PoseStamped()
    pose.header.frame_id = frame
    place(pose.pose.position, position)
    pose.pose.orientation = yaw_quaternion(yaw)
    return pose


def marker_at(center, radius, number=0, frame="odom", shape=Marker.CYLINDER):
    marker = Marker(id=number, type=shape)
    marker.header.frame_id = frame
    place(marker.pose.position, center)
    place(marker.scale, [2 * radius] * 3)
    return marker


class Unicycle:
    """A TurtleBot3 with delay, lag, wrong gains and noise, that keeps its last command for ever."""

    period, radius, command_topic = 1 / 30, 0.105, "cmd_vel"

    def __init__(self, x=0.0, y=0.0, yaw=0.0, command_type=TwistStamped, delay=0.06, lag=0.05):
        self.position, self.yaw, self.command_type = [x, y], yaw, command_type
        self.delay, self.lag, self.speed, self.turn = delay, lag, 0.0, 0.0
        self.random = random.Random(1)
        self.time, self.pending, self.target = 0.0, deque(), (0.0, 0.0)

    def take(self, message):
        twist = getattr(message, "twist", message)
        self.pending.append((self.time + self.delay, (twist.linear.x, twist.angular.z)))
        return twist.linear.x, twist.angular.z

    def advance(self, span):
        steps = math.ceil(span / 0.005)
        for _ in range(steps):
            h = span / steps
            self.time += h
            while self.pending and self.pending[0][0] <= self.time:
                self.target = self.pending.popleft()[1]
            self.speed += (self.random.gauss(0.95, 0.1) * self.target[0] - self.speed) * h / self.lag
            self.turn += (self.random.gauss(1.04, 0.1) * self.target[1] - self.turn) * h / self.lag
            self.position[0] += h * self.speed * math.cos(self.yaw)
            self.position[1] += h * self.speed * math.sin(self.yaw)
            self.yaw += h * self.turn

    def fill(self, odometry):
        place(odometry.pose.pose.position, self.position)
        odometry.pose.pose.orientation = yaw_quaternion(math.remainder(self.yaw, math.tau))


class Controller:
    """The process under test."""

    def __init__(self, args, env):
        self.log = tempfile.NamedTemporaryFile("r")  # noqa: SIM115 (closed with the interpreter)
        with open(self.log.name, "a") as sink:
            command = [os.environ["NRTO_TEST_BINARY"], "--ros-args", *args]
            self.process = subprocess.Popen(command, stdout=sink, stderr=sink, env={**os.environ, **env})

    def output(self):
        self.log.seek(0)
        return self.log.read()

    def peak_megabytes(self):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024

    def close(self):
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(10)
        finally:
            self.process.kill()


class Rig:
    """Runs a robot and the controller, in wall time or in lockstep on /clock.

    In lockstep the robot waits for each command, so a loaded machine slows a test without changing it.
    """

    def __init__(self, robot=None, parameters=(), args=(), env=(), wall_time=False, namespace=""):
        rclpy.init()
        self.node = rclpy.create_node("robot", namespace=namespace, start_parameter_services=False)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.robot, self.wall_time = robot or Unicycle(), wall_time
        self.time = time.time() if wall_time else 100.0
        self.publishers, self.commands, self.trail = {}, [], []
        self.answered = -math.inf
        self.sends_state = self.sends_clock = True
        self.send_state = lambda odometry: self.publisher("odom", Odometry, BEST_EFFORT).publish(odometry)
        self.on_step = lambda: None

        args = [*args, "-r", f"__ns:=/{namespace}"]
        for name, value in {"use_sim_time": not wall_time, **dict(parameters)}.items():
            args += ["-p", f"{name}:={value}"]
        self.controller = Controller(args, dict(env))
        self.statuses = self.record(f"{NODE}/status", Status, 100)
        self.subscription = None

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.controller.close()
        self.node.destroy_node()
        rclpy.try_shutdown()
        if failure:
            print(f"robot at {self.robot.position}; last commands {self.commands[-3:]}\nlast status {self.status}")
            print(self.controller.output(), file=sys.stderr)

    @property
    def status(self):
        return self.statuses[-1] if self.statuses else Status()

    def record(self, topic, message_type, qos=10):
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def publisher(self, topic, message_type, qos=10):
        if topic not in self.publishers:
            self.publishers[topic] = self.node.create_publisher(message_type, topic, qos)
        return self.publishers[topic]

    def note_answer(self, message):
        self.answered = seconds_of(message.header.stamp) if hasattr(message, "header") else self.time

    def listen(self, qos=10):
        """Subscribe the robot to its commands."""

        def take(message):
            self.commands.append(self.robot.take(message))
            self.note_answer(message)

        self.subscription = self.node.create_subscription(self.robot.command_type, self.robot.command_topic, take, qos)

    def start(self, qos=10):
        """Return once states and commands flow."""
        self.listen(qos)
        self.until(lambda: self.commands and self.status.phase == "idle", "the controller to be idle")

    def connect(self, topic, message_type, qos=10):
        publisher = self.publisher(topic, message_type, qos)
        if not publisher.get_subscription_count():
            self.until(publisher.get_subscription_count, f"a subscriber of {topic}")
        return publisher

    def send(self, topic, message, qos=10):
        """Publish, and return when the controller has had the message."""
        publisher = self.connect(topic, type(message), qos)
        publisher.publish(message)
        self.until(lambda: publisher.wait_for_all_acked(rclpy.duration.Duration()), f"an acknowledgement on {topic}")

    def go_to(self, *position, **options):
        self.send("goal_pose", pose_at(*position, **options))

    def add_obstacle(self, center, radius, **options):
        self.send("obstacles", MarkerArray(markers=[marker_at(center, radius, **options)]))

    def call(self, service, service_type, **fields):
        client = self.node.create_client(service_type, f"{NODE}/{service}")
        self.until(client.service_is_ready, service)
        future = client.call_async(service_type.Request(**fields))
        self.until(future.done, f"an answer from {service}")
        self.node.destroy_client(client)
        return future.result()

    def spin(self, seconds, done=lambda: False):
        deadline = time.monotonic() + seconds
        while not done() and (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(left)

    def publish_state(self):
        if self.sends_state:
            odometry = Odometry(child_frame_id="base_link")
            odometry.header.frame_id, odometry.header.stamp = "odom", stamp_of(self.time)
            self.robot.fill(odometry)
            self.send_state(odometry)

    def step(self):
        """Let one control period pass."""
        assert self.controller.process.poll() is None, "the controller has exited"
        period = self.robot.period
        self.publish_state()
        self.on_step()
        if self.wall_time or not self.sends_clock:
            self.spin(period)
        if self.wall_time:
            period = time.time() - self.time
        elif not self.sends_clock:
            return
        self.robot.advance(period)
        self.time += period
        self.trail.append(tuple(self.robot.position))
        if not self.wall_time:
            self.publisher("/clock", Clock, BEST_EFFORT).publish(Clock(clock=stamp_of(self.time)))
            # Where no command is to be had, time passes at about the wall's rate.
            flowing = 0 < self.time - self.answered < 3.5 * period
            self.spin(0.3 if flowing else period, lambda: abs(self.answered - self.time) < 1e-6)
            behind = self.status.phase == "planning" or self.status.reason == "late_plan"
            self.spin(period if behind else period / 8)  # the planner runs in wall time

    def run(self, seconds):
        for _ in range(round(seconds / self.robot.period)):
            self.step()

    def until(self, done, what):
        deadline = time.monotonic() + PATIENCE
        while not done():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self.step()

    def until_status(self, phase=None, reason=None, saying=""):
        """Wait for a status that is newer than this call."""
        first = len(self.statuses)

        def found():
            fitting = (s for s in self.statuses[first:] if phase in (None, s.phase) and reason in (None, s.reason))
            return next((s for s in fitting if saying in s.detail), None)

        self.until(found, f"status {phase} {reason} {saying!r}")
        return found()

    def until_logged(self, text):
        self.until(lambda: text in self.controller.output(), f"{text!r} in the log")

    def until_moving(self):
        first = len(self.commands)
        self.until(lambda: len(self.commands) > first and abs(self.commands[-1][0]) > 0.05, "motion")

    def expect_standstill(self):
        """Check that exact zeros arrive, and go on arriving."""
        self.until(lambda: self.commands[-1] == (0, 0), "a zero command")
        first = len(self.commands)
        self.until(lambda: len(self.commands) >= first + 8, "more commands")
        assert set(self.commands[first:]) == {(0, 0)}, self.commands[first:]

    def expect_arrival(self, *position):
        self.until(lambda: math.dist(self.robot.position, position) < 0.15, f"the robot to near {position}")
        self.until_status("arrived")
        assert math.dist(self.robot.position, position) <= 0.1

    def clearance(self, center, radius):
        """The least gap so far between the robot and an obstacle."""
        return min(math.dist(p[: len(center)], center) for p in self.trail) - radius - self.robot.radius

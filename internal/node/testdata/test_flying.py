"""A quadcopter that is 5% heavier than the controller's model, in wind."""

import math
import random
import signal

from geometry_msgs.msg import Quaternion, WrenchStamped
from rig import BEST_EFFORT, PATIENCE, Rig, place
from visualization_msgs.msg import Marker

MASS, GRAVITY, INERTIA = 1.05, 9.81, (0.021, 0.021, 0.042)
PRESET = ["--params-file", "../../params/quadcopter.yaml"]


def product(p, q):
    a, b, c, d = p
    w, x, y, z = q
    return [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    ]


def conjugate(q):
    return [q[0], -q[1], -q[2], -q[3]]


def rotate(q, v):
    return product(product(q, [0.0, *v]), conjugate(q))[1:]


class Quadcopter:
    """A rigid body with motor lag, drag and gusts. It is held in place until its first command."""

    period, radius, command_topic, command_type = 0.01, 0.2, "cmd_wrench", WrenchStamped

    def __init__(self, yaw):
        self.position, self.velocity, self.rates = [0.0, 0.0, 1.0], [0.0] * 3, [0.0] * 3
        self.attitude = [math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)]
        self.command, self.wrench = None, [MASS * GRAVITY, 0.0, 0.0, 0.0]
        self.gust, self.random, self.greatest_tilt = [0.0] * 3, random.Random(2), 0.0

    def take(self, message):
        self.command = (message.wrench.force.z, *(getattr(message.wrench.torque, axis) for axis in "xyz"))
        return self.command

    def demand(self):
        return self.command

    def advance(self, span):
        if self.command is None:
            return
        self.gust = [g - g * span + self.random.gauss(0, 0.3 * math.sqrt(span)) for g in self.gust]
        wind = [steady + gust for steady, gust in zip((1.0, -1.5, 0.0), self.gust, strict=True)]
        for h in [span / 4] * 4:
            self.wrench = [w + (u - w) * h / 0.015 for w, u in zip(self.wrench, self.demand(), strict=True)]
            thrust, rates = rotate(self.attitude, (0.0, 0.0, self.wrench[0])), list(self.rates)
            for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
                force = thrust[i] + 0.25 * (wind[i] - self.velocity[i]) - MASS * GRAVITY * (i == 2)
                self.velocity[i] += h * force / MASS
                self.position[i] += h * self.velocity[i]
                self.rates[i] += h * (self.wrench[1 + i] + (INERTIA[j] - INERTIA[k]) * rates[j] * rates[k]) / INERTIA[i]
            attitude = product(self.attitude, [1.0, *(h / 2 * rate for rate in self.rates)])
            self.attitude = [part / math.hypot(*attitude) for part in attitude]
        self.greatest_tilt = max(self.greatest_tilt, math.acos(min(1.0, rotate(self.attitude, (0.0, 0.0, 1.0))[2])))

    def fill(self, odometry):
        place(odometry.pose.pose.position, [p + self.random.gauss(0, 0.001) for p in self.position])
        odometry.pose.pose.orientation = Quaternion(**dict(zip("wxyz", self.attitude, strict=True)))
        place(odometry.twist.twist.linear, rotate(conjugate(self.attitude), self.velocity))
        place(odometry.twist.twist.angular, self.rates)


class Autopilot(Quadcopter):
    """The same vehicle behind MAVROS: it closes the rate loop itself."""

    command_topic = "mavros/setpoint_raw/attitude"

    def __init__(self, yaw):
        from mavros_msgs.msg import AttitudeTarget  # only this robot needs the package

        super().__init__(yaw)
        self.command_type = AttitudeTarget

    def take(self, message):
        assert message.type_mask == 128 and 0 < message.thrust <= 1
        self.command = (message.thrust, *(getattr(message.body_rate, axis) for axis in "xyz"))
        return self.command

    def demand(self):
        torques = (25 * INERTIA[i] * (self.command[1 + i] - self.rates[i]) for i in range(3))
        return (self.command[0] / 0.4 * GRAVITY, *torques)


def expect_hover(rig, position, seconds):
    first = len(rig.trail)
    rig.run(seconds)
    assert max(math.dist(p, position) for p in rig.trail[first:]) < 0.15


def test_flies_round_an_obstacle_and_stays():
    with Rig(Quadcopter(yaw=2.0), args=PRESET) as rig:
        rig.start()
        rig.add_obstacle((1.5, 0.05, 1.2), 0.4, shape=Marker.SPHERE)
        rig.go_to(3, 0, 1.5)
        rig.expect_arrival(3, 0, 1.5)
        expect_hover(rig, (3, 0, 1.5), 4)
        assert rig.clearance((1.5, 0.05, 1.2), 0.4) > 0
        assert rig.robot.greatest_tilt < 0.5 and min(p[2] for p in rig.trail) > 0.2

        rig.sends_state = False
        rig.until_status("stopped", "stale_state")
        rig.run(0.1)
        rig.controller.process.send_signal(signal.SIGINT)
        assert rig.controller.process.wait(PATIENCE) == 0
        rig.spin(0.2)
        thrust, *torques = rig.commands[-1]
        assert 0.9 < thrust / (MASS * GRAVITY) < 1.02 and torques == [0, 0, 0]
        assert min(command[0] for command in rig.commands) > 0


def test_flies_through_mavros_and_falls_silent_without_a_state():
    with Rig(Autopilot(yaw=-1.0), parameters={"model": "quadcopter", "vehicle.hover_throttle": 0.4}) as rig:
        rig.start(BEST_EFFORT)
        rig.go_to(1, 1, 1.5)
        rig.expect_arrival(1, 1, 1.5)
        expect_hover(rig, (1, 1, 1.5), 1)

        rig.sends_state = False
        rig.until_status("stopped", "stale_state")
        rig.run(0.3)
        sent = len(rig.commands)
        rig.run(0.5)
        assert len(rig.commands) == sent, "the autopilot's failsafe acts only on silence"
        rig.sends_state = True
        rig.until(lambda: len(rig.commands) > sent, "setpoints again")

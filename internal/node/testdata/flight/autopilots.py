"""Stand-ins for PX4 and ArduCopter: their modes, timeouts and default gains, over an Airframe.

They follow what the two programs' sources do with an offboard computer's setpoints. They are not those programs.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from airframe import GRAVITY, INERTIA, MASS, STEP

HOVER_THROTTLE = 0.42  # the true one, which position setpoints never need
STANDBY, ACTIVE = 3, 4  # of MAV_STATE


@dataclass
class Target:
    position: np.ndarray
    velocity: np.ndarray = field(default_factory=lambda: np.zeros(3))
    acceleration: np.ndarray = field(default_factory=lambda: np.zeros(3))
    yaw: float = 0.0


@dataclass
class Rates:
    rates: np.ndarray
    thrust: float


def shorten(vector, length):
    return vector * min(1.0, length / max(np.linalg.norm(vector), 1e-9))


class Autopilot:
    """The loops that both have. A pilot's sticks are the place `sticks`, which it flies to at 1 m/s."""

    def __init__(self, airframe):
        self.airframe, self.mode, self.armed, self.landed = airframe, self.PILOT, False, True
        self.setpoint, self.heard, self.failsafes, self.resets = None, -math.inf, 0, 0
        self.integral, self.slope, self.last_velocity, self.unloaded = np.zeros(3), np.zeros(3), np.zeros(3), 0.0
        self.sticks, self.desired = None, Target(airframe.estimate.position, yaw=airframe.estimate.yaw)
        self.stood, self.has_flown, self.home = 0.0, False, 0.0

    @property
    def obeys(self):
        return self.armed and self.mode == self.OFFBOARD

    @property
    def silence(self):
        return self.airframe.time - self.heard

    def take_over(self, sticks=None):
        """The pilot switches to the position mode, and brakes or flies to a place."""
        now = self.airframe.estimate
        self.mode, self.setpoint, self.desired = self.PILOT, None, Target(now.position, now.velocity, yaw=now.yaw)
        self.sticks = now.position + now.velocity / 2 if sticks is None else np.array(sticks, dtype=float)

    def shift_estimate(self, step):
        """The estimator resets. Both programs move the setpoint in force with it."""
        self.airframe.offset, self.resets = self.airframe.offset + step, self.resets + 1
        for target in (self.desired, self.setpoint):
            if isinstance(target, Target):
                target.position = target.position + step

    def glide(self, place, top=1.0):
        """Move the desired state toward a place, and return it."""
        d = self.desired
        d.acceleration = shorten(3 * (shorten(place - d.position, top) - d.velocity), 2.0)
        d.velocity = d.velocity + STEP * d.acceleration
        d.position = d.position + STEP * d.velocity
        return d

    def pursue(self, target):
        """Return the body rates and the throttle with which the position loop pursues a target."""
        now = self.airframe.estimate
        self.slope += ((now.velocity - self.last_velocity) / STEP - self.slope) * 0.25
        error = self.POSITION_GAIN * (target.position - now.position) + target.velocity - now.velocity
        self.integral += self.INTEGRAL_GAIN * error * STEP
        force = self.VELOCITY_GAIN * error + self.integral - self.DAMPING * self.slope + target.acceleration
        lift = max(force[2] + GRAVITY, 0.1 * GRAVITY)
        return self.lean(np.append(shorten(force[:2], lift * math.tan(self.MOST_TILT)), lift), target.yaw)

    def lean(self, force, yaw):
        now = self.airframe.estimate
        turn = now.attitude.as_matrix()
        ahead, aside, _ = turn.T @ force / np.linalg.norm(force)
        spin = self.YAW_GAIN * math.remainder(yaw - now.yaw, math.tau)
        rates = np.array([-self.ATTITUDE_GAIN * aside, self.ATTITUDE_GAIN * ahead, 0]) + spin * turn[2]
        return Rates(rates, HOVER_THROTTLE * force[2] / GRAVITY / max(turn[2, 2], 0.5))

    def fly_by_sticks(self):
        if self.landed and (self.sticks is None or self.sticks[2] < self.airframe.estimate.position[2] + 0.2):
            return None
        self.landed = False
        return self.pursue(self.glide(self.sticks))

    def watch_arming(self):
        """Disarm a vehicle that stands for too long. Its home is the height at which it was armed."""
        self.stood = self.stood + STEP if self.armed and self.landed else 0.0
        self.has_flown = self.armed and (self.has_flown or not self.landed)
        if self.stood > (self.DISARM_LANDED if self.has_flown else self.DISARM_UNFLOWN):
            self.armed, self.setpoint = False, None
        if not self.armed:
            self.home = self.airframe.estimate.position[2]

    def step(self):
        self.watch_arming()
        now = self.airframe.estimate
        order = None if not self.armed else self.fly_offboard() if self.mode == self.OFFBOARD else self.fly_by_sticks()
        self.last_velocity = now.velocity
        if order is None:
            self.integral[:], self.desired = 0, Target(now.position, yaw=now.yaw)
            self.airframe.step(0.0, np.zeros(3))
            return
        torque = INERTIA * 20 * (order.rates - now.rates) * (order.thrust > 0)
        self.airframe.step(order.thrust / HOVER_THROTTLE * MASS * GRAVITY, torque)
        # It has landed once it has been still for a second on little thrust.
        idle = order.thrust < 0.6 * HOVER_THROTTLE and abs(now.velocity[2]) < 0.25
        self.unloaded = self.unloaded + STEP if idle else 0.0
        self.landed = self.landed or self.unloaded > 1


class PX4(Autopilot):
    PILOT, OFFBOARD = "POSCTL", "OFFBOARD"
    POSITION_GAIN, VELOCITY_GAIN = np.array([0.95, 0.95, 1.0]), np.array([1.8, 1.8, 4.0])
    INTEGRAL_GAIN, DAMPING = np.array([0.4, 0.4, 2.0]), np.array([0.2, 0.2, 0.0])
    ATTITUDE_GAIN, YAW_GAIN, MOST_TILT = 6.5, 2.8, math.radians(45)
    TIMEOUT, SPOOL_UP, DISARM_UNFLOWN, DISARM_LANDED = 1.0, 1.0, 10.0, 2.0

    def __init__(self, airframe):
        super().__init__(airframe)
        self.spooled = 0.0

    @property
    def system_status(self):
        return ACTIVE if self.armed else STANDBY

    def beat(self):
        self.heard = self.airframe.time

    def receive(self, setpoint):
        """A setpoint over MAVLink is also the heartbeat, and is dropped in other modes."""
        self.beat()
        if self.mode == self.OFFBOARD:
            self.setpoint = setpoint

    def hand_over(self):
        """Switch to offboard, which needs a heartbeat. Until its first setpoint the vehicle only brakes."""
        if self.silence < 0.5:
            self.mode, self.setpoint = self.OFFBOARD, None
        return self.mode == self.OFFBOARD

    def fly_offboard(self):
        now, setpoint = self.airframe.estimate, self.setpoint
        if self.silence > self.TIMEOUT:
            self.failsafes += 1
            self.take_over()
            return self.fly_by_sticks()
        if isinstance(setpoint, Rates):
            self.landed = self.landed and setpoint.thrust < 0.6 * HOVER_THROTTLE
            return setpoint
        if self.landed:
            # Any term that points up starts a take-off.
            up = (
                setpoint
                and max(setpoint.position[2] - now.position[2], setpoint.velocity[2], setpoint.acceleration[2]) > 0
            )
            self.spooled = self.spooled + STEP if up or self.spooled else 0.0
            if self.spooled < self.SPOOL_UP:
                return None
            self.landed, self.spooled = False, 0.0
        return self.pursue(setpoint or Target(now.position, yaw=now.yaw))


class ArduCopter(Autopilot):
    PILOT, OFFBOARD = "LOITER", "GUIDED"
    POSITION_GAIN, VELOCITY_GAIN = np.array([1.0, 1.0, 1.0]), np.array([2.0, 2.0, 5.0])
    INTEGRAL_GAIN, DAMPING = np.array([1.0, 1.0, 3.0]), np.array([0.25, 0.25, 0.0])
    ATTITUDE_GAIN, YAW_GAIN, MOST_TILT = 4.5, 4.5, math.radians(30)
    TIMEOUT, DISARM_UNFLOWN, DISARM_LANDED = 3.0, 10.0, 10.0

    def __init__(self, airframe, thrust_is_thrust=False):
        super().__init__(airframe)
        self.thrust_is_thrust, self.takeoffs_cut = thrust_is_thrust, 0
        self.climb_to = None

    @property
    def system_status(self):
        return STANDBY if self.landed else ACTIVE

    def receive(self, setpoint):
        """Only GUIDED takes setpoints, and any of them ends a take-off."""
        if self.mode == self.OFFBOARD:
            if isinstance(setpoint, Rates):
                assert self.thrust_is_thrust, "a thrust was sent, which is read as a climb rate"
            self.takeoffs_cut += self.climb_to is not None and self.climb_to[2] - self.desired.position[2] > 0.1
            self.setpoint, self.heard, self.climb_to = setpoint, self.airframe.time, None

    def hand_over(self):
        self.take_over()
        self.mode = self.OFFBOARD
        return True

    def take_off(self, altitude):
        """MAV_CMD_NAV_TAKEOFF, without which no position setpoint lifts the vehicle."""
        if not (self.obeys and self.landed):
            return False
        self.climb_to = np.append(self.airframe.estimate.position[:2], self.home + altitude)
        self.setpoint, self.landed = None, False
        return True

    def fly_offboard(self):
        setpoint, desired = self.setpoint, self.desired
        if setpoint and self.silence > self.TIMEOUT:
            self.failsafes += 1
            self.hand_over()
            setpoint = None
        if isinstance(setpoint, Rates):
            self.landed = self.landed and setpoint.thrust <= 0
            return None if self.landed else setpoint
        if self.landed:
            return None
        if setpoint is None:
            return self.pursue(self.glide(self.sticks if self.climb_to is None else self.climb_to))
        # The target moves on between messages, and is approached within limits of acceleration and jerk.
        wanted = setpoint.acceleration + 2 * (
            setpoint.position - desired.position + setpoint.velocity - desired.velocity
        )
        desired.acceleration = desired.acceleration + shorten(shorten(wanted, 2.5) - desired.acceleration, 5 * STEP)
        for moving in (desired, setpoint):
            moving.position = moving.position + STEP * moving.velocity
            moving.velocity = moving.velocity + STEP * moving.acceleration
        desired.yaw = setpoint.yaw
        return self.pursue(desired)


class MotorMixer:
    """No autopilot: thrust and torques go to the motors. The vehicle is held until the first."""

    obeys, failsafes = True, 0

    def __init__(self, airframe):
        self.airframe, self.wrench = airframe, None

    def step(self):
        if self.wrench is None:
            self.airframe.time += STEP
            self.airframe.estimate = self.airframe.measure()
        else:
            self.airframe.step(*self.wrench)

"""A problem file as CasADi functions, for the peers. It shares no code with the planner."""

from dataclasses import dataclass
from math import atan2, hypot, pi, remainder, sqrt
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np
import yaml

Array = Any  # a NumPy array of floats

BASIC_KEYS = {
    "": {"version", "model", "horizon", "dt", "start", "control", "goal", "obstacles", "cost", "disturbance"},
    "control": {"min", "max"},
    "cost": {"control", "gain"},
    "disturbance": {"tau", "initial_std", "step_std"},
}

# The Panda's joints, as (offset along x, quarter turns about x, offset along z), then its limits.
JOINTS = [(0, 0, 0.333), (0, -1, 0), (0, 1, 0.316), (0.0825, 1, 0), (-0.0825, -1, 0.384), (0, 1, 0), (0.088, 1, 0)]
JOINT_RATES = [2.62, 2.62, 2.62, 2.62, 5.26, 4.18, 5.26]
JOINT_LOWER = [-2.9007, -1.8361, -2.9007, -3.0770, -2.8763, 0.4398, -3.0508] + [-v for v in JOINT_RATES]
JOINT_UPPER = [2.9007, 1.8361, 2.9007, -0.1169, 2.8763, 4.6216, 3.0508, *JOINT_RATES]
GRAVITY = 9.81


class Unsupported(Exception):
    """The problem has more than the basic keys."""


def rotation(axis: int, cos: Any, sin: Any) -> ca.SX:
    matrix, i, j = ca.SX.eye(3), (axis + 1) % 3, (axis + 2) % 3
    matrix[i, i], matrix[i, j], matrix[j, i], matrix[j, j] = cos, -sin, sin, cos
    return matrix


def about(axis: int, angle: ca.SX) -> ca.SX:
    return rotation(axis, ca.cos(angle), ca.sin(angle))


def unicycle(x: ca.SX, u: ca.SX, dt: float) -> tuple[ca.SX, ca.SX]:
    """Each model returns the next state and the present position."""
    return x + dt * ca.vertcat((about(2, x[2])[:2, 0] * u[0]), u[1]), x[:2]


def quadcopter(x: ca.SX, u: ca.SX, dt: float) -> tuple[ca.SX, ca.SX]:
    inertia, spin, pitch = ca.DM([0.02, 0.02, 0.04]), x[9:], x[7]
    up = about(2, x[8]) @ (about(1, pitch) @ about(0, x[6])[:, 2])
    unrolled = about(0, x[6]) @ spin
    derivative = ca.vertcat(
        x[3:6],
        u[0] * up - ca.DM([0, 0, GRAVITY]),
        unrolled[0] + ca.tan(pitch) * unrolled[2],
        unrolled[1],
        unrolled[2] / ca.cos(pitch),
        (u[1:] + ca.cross(inertia * spin, spin)) / inertia,
    )
    return x + dt * derivative, x[:3]


def franka(x: ca.SX, u: ca.SX, dt: float) -> tuple[ca.SX, ca.SX]:
    flange = ca.SX([0, 0, 0.107])
    for i, (along_x, quarters, along_z) in reversed(list(enumerate(JOINTS))):
        twist = rotation(0, 1 - abs(quarters), quarters)
        flange = ca.DM([along_x, 0, 0]) + twist @ (about(2, x[i]) @ flange + ca.DM([0, 0, along_z]))
    rates = (1 - 0.5 * dt) * x[7:] + dt * u
    return ca.vertcat(x[:7] + dt * rates, rates), flange


@dataclass
class Task:
    """Keep every limit for all disturbances reach[t] * z[t] with |z| <= 1."""

    model: str
    horizon: int
    dt: float
    start: Array
    lower: Array
    upper: Array
    target: Array
    control_weight: float
    gain_weight: float
    reach: Array  # (horizon + 1, nx)
    step: ca.Function  # x, u -> next state, A, B
    en_route: ca.Function  # x -> the limits of steps 1 to T - 1, and their Jacobian
    at_end: ca.Function  # the same for step T

    def limits(self, t: int) -> ca.Function:
        return self.at_end if t == self.horizon else self.en_route

    def first_guess(self) -> Array:
        """Hover, rest, or turn a unicycle toward the goal at the speed that would get it there in time."""
        commands = np.zeros((self.horizon, len(self.lower)))
        if self.model == "quadcopter":
            commands[:, 0] = GRAVITY
        if self.model == "unicycle":
            east, north = self.target - self.start[:2]
            commands[:, 0] = hypot(east, north) / (self.horizon * self.dt)
            to_turn = remainder(atan2(north, east) - self.start[2], 2 * pi)
            for command in commands:
                command[1] = np.clip(to_turn / (2 * self.dt), 0.8 * self.lower[1], 0.8 * self.upper[1])
                to_turn -= command[1] * self.dt
        return commands


def load(path: Path) -> Task:
    doc = yaml.safe_load(path.read_bytes())
    for section, known in BASIC_KEYS.items():
        if extra := set(doc[section] if section else doc) - known:
            raise Unsupported(", ".join(sorted(extra)))

    def numbers(section: str, key: str) -> Array:
        values = np.array(doc[section][key], dtype=float)
        if not np.isfinite(values).all() or section == "cost" and values.ndim:
            raise Unsupported(f"{section}.{key}")
        return values

    model, horizon, dt = doc["model"].lower(), int(doc["horizon"]), float(doc["dt"])
    start, lower = np.array(doc["start"], dtype=float), numbers("control", "min")
    x, u = ca.SX.sym("x", len(start)), ca.SX.sym("u", len(lower))
    following, position = {"unicycle": unicycle, "quadcopter": quadcopter, "franka": franka}[model](x, u, dt)

    limits = ca.vertcat(JOINT_LOWER - x, x - JOINT_UPPER) if model == "franka" else ca.SX(0, 1)
    for obstacle in doc.get("obstacles") or []:
        centre = np.array(obstacle["center"], dtype=float)
        limits = ca.vertcat(limits, float(obstacle["radius"]) - ca.norm_2(position[: len(centre)] - centre))
    near, far = numbers("goal", "min"), numbers("goal", "max")
    last_limits = ca.vertcat(limits, near - position, position - far)

    spreads = np.vstack([numbers("disturbance", "initial_std"), *[numbers("disturbance", "step_std")] * horizon])
    reach = sqrt(numbers("disturbance", "tau")) * spreads
    if not reach[1].all():
        raise Unsupported("a step's spread of zero")
    return Task(
        model=model,
        horizon=horizon,
        dt=dt,
        start=start,
        lower=lower,
        upper=numbers("control", "max"),
        target=(near + far) / 2,
        control_weight=float(numbers("cost", "control")),
        gain_weight=float(numbers("cost", "gain")),
        reach=reach,
        step=ca.Function("step", [x, u], [following, ca.jacobian(following, x), ca.jacobian(following, u)]),
        en_route=ca.Function("en_route", [x], [limits, ca.jacobian(limits, x)]),
        at_end=ca.Function("at_end", [x], [last_limits, ca.jacobian(last_limits, x)]),
    )

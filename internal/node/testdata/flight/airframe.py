"""RotorPy's Hummingbird on a floor and in a wind, with its state estimate. The axes are east, north and up."""

import math
from dataclasses import dataclass

import numpy as np
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

STEP, GRAVITY, MASS, RADIUS = 0.01, 9.81, quad_params["mass"], 0.27
INERTIA = np.array([quad_params[name] for name in ("Ixx", "Iyy", "Izz")])


@dataclass
class Estimate:
    position: np.ndarray
    velocity: np.ndarray
    attitude: Rotation
    rates: np.ndarray

    @property
    def yaw(self):
        forward = self.attitude.as_matrix()[:, 0]
        return math.atan2(forward[1], forward[0])


class Airframe:
    """`wind` gives the steady wind at a time. Gusts are a tenth of it, and last about two seconds.

    On the ground the estimated height drifts by `drift` m/s, as a barometer's does while it warms up.
    """

    def __init__(self, wind, seed, height=0.0, yaw=1.0, drift=0.01):
        self.drift = drift
        self.wind, self.random, self.gust = wind, np.random.default_rng(seed), np.zeros(3)
        self.state = {
            "x": np.array([0.0, 0.0, height]),
            "v": np.zeros(3),
            "q": Rotation.from_euler("z", yaw).as_quat(),
            "w": np.zeros(3),
            "wind": np.zeros(3),
            "rotor_speeds": np.full(4, math.sqrt(MASS * GRAVITY / 4 / quad_params["k_eta"]) * (height > 0)),
        }
        # Rotor speeds are in hundreds of rad/s, and need no finer steps than the rest.
        solver = {"first_step": STEP, "atol": np.r_[np.full(16, 1e-3), np.full(4, 5.0)]}
        self.model = Multirotor(quad_params, self.state, "cmd_ctbm", enable_ground=True, integrator_kwargs=solver)
        self.time, self.impact, self.offset = 0.0, 0.0, np.zeros(3)
        self.estimate = self.measure()

    @property
    def position(self):
        return self.state["x"]

    @property
    def tilt(self):
        return 2 * math.asin(math.hypot(*self.state["q"][:2]))

    @property
    def on_ground(self):
        return self.position[2] <= 0.001

    def measure(self):
        noise = self.random.normal(0, [[0.001], [0.005], [0.001], [0.005]], (4, 3))
        attitude = Rotation.from_quat(self.state["q"]) * Rotation.from_rotvec(noise[2])
        position = self.position + self.offset + noise[0]
        return Estimate(position, self.state["v"] + noise[1], attitude, self.state["w"] + noise[3])

    def step(self, thrust, torque):
        steady = np.array(self.wind(self.time), dtype=float)
        self.gust += -self.gust * STEP / 2 + self.random.normal(0, math.sqrt(STEP), 3) * [1, 1, 0.3]
        self.state["wind"] = steady + 0.1 * np.linalg.norm(steady) * self.gust
        speed, was_flying, before = np.linalg.norm(self.state["v"]), not self.on_ground, self.position.copy()
        self.state = self.model.step(self.state, {"cmd_thrust": thrust, "cmd_moment": torque}, STEP)
        if self.on_ground:
            # RotorPy's floor only damps a slide. Legs grip.
            self.state["x"][:2], self.state["v"][:2] = before[:2], 0
            self.impact = max(self.impact, speed * was_flying)
            self.offset[2] += self.drift * STEP
        self.time += STEP
        self.estimate = self.measure()

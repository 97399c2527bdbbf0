"""Clarabel on one linearisation of the robust problem: the paper's second-order cone program.

The unknowns are the change of the commands, then the gains. A limit with value g, gradient b in the commands and
gradient c in the disturbances becomes the cone  g + b.du + |reach * (c + K'b)| <= 0.
"""

import time
from collections.abc import Iterator
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from task import Array, Task

# docs/benchmarks.md says how these were chosen.
SETTINGS = {
    "tol_feas": 1e-4,
    "tol_gap_abs": 1e-4,
    "tol_gap_rel": 1e-3,
    "iterative_refinement_enable": False,
    "verbose": False,
}


def limits(task: Task, commands: Array) -> Iterator[tuple[float, Array, Array]]:
    """Yield g, b (T, nu) and c (T + 1, nx) for every limit, carrying the state's sensitivities forward."""
    (horizon, nu), nx = commands.shape, len(task.start)
    x, by_command, by_disturbance = task.start, np.zeros((nx, horizon, nu)), np.zeros((nx, horizon + 1, nx))
    by_disturbance[:, 0] = np.eye(nx)
    for t, command in enumerate(commands):
        for i in range(nu):
            for sign, bound in ((1, task.upper[i]), (-1, task.lower[i])):
                gradient = np.zeros((horizon, nu))
                gradient[t, i] = sign
                yield sign * (command[i] - bound), gradient, np.zeros((horizon + 1, nx))
        x, a, b = (m.full() for m in task.step(x, command))
        by_command, by_disturbance = np.tensordot(a, by_command, 1), np.tensordot(a, by_disturbance, 1)
        by_command[:, t], by_disturbance[:, t + 1] = b, np.eye(nx)
        values, jacobian = (m.full() for m in task.limits(t + 1)(x))
        for value, row in zip(values.ravel(), jacobian, strict=True):
            yield value, np.tensordot(row, by_command, 1), np.tensordot(row, by_disturbance, 1)


def cone(task: Task, g: float, b: Array, c: Array) -> tuple[Any, Array]:
    """Return A and h of  h - A.z in the cone. The steps that no gain reaches share one row."""
    (horizon, nu), nx = b.shape, c.shape[1]
    steps, entries = np.nonzero(b)
    reached, rank = np.unique(steps, return_inverse=True)
    offsets = c * task.reach
    h = np.concatenate([[-g, np.linalg.norm(np.delete(offsets, reached, axis=0))], offsets[reached].ravel()])

    flat, state = steps * nu + entries, np.arange(nx)
    rows = np.concatenate([np.zeros_like(flat), (2 + nx * rank[:, None] + state).ravel()])
    columns = np.concatenate([flat, (horizon * nu + nx * flat[:, None] + state).ravel()])
    values = np.concatenate([b[steps, entries], (-b[steps, entries][:, None] * task.reach[steps]).ravel()])
    return sparse.coo_matrix((values, (rows, columns)), shape=(len(h), horizon * nu * (1 + nx))), h


def solve(task: Task, commands: Array, time_limit: float, runs: int, settings: dict[str, Any]) -> dict[str, Any]:
    """Return Clarabel's status, cost and best time. Building the matrices and its set-up are not timed."""
    blocks, sides = zip(*(cone(task, *limit) for limit in limits(task, commands)), strict=True)
    gains = commands.size * len(task.start)
    weights = np.repeat([task.control_weight, task.gain_weight], [commands.size, gains])
    options = clarabel.DefaultSettings()
    for name, value in (SETTINGS | settings | {"time_limit": time_limit}).items():
        setattr(options, name, value)
    program = (
        sparse.diags(2 * weights, format="csc"),
        2 * weights * np.concatenate([commands.ravel(), np.zeros(gains)]),
        sparse.vstack(blocks, format="csc"),
        np.concatenate(sides),
        [clarabel.SecondOrderConeT(len(h)) for h in sides],
    )
    times = list[float]()
    while not times or len(times) < runs and sum(times) < 1:
        solver = clarabel.DefaultSolver(*program, options)
        began = time.perf_counter()
        solution = solver.solve()
        times.append(time.perf_counter() - began)

    status = str(solution.status)
    report = {"status": status, "solved": status in ("Solved", "AlmostSolved"), "seconds": min(times)}
    if report["solved"]:
        report["cost"] = solution.obj_val + task.control_weight * float(np.sum(commands**2))
    return report

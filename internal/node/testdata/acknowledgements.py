"""The client of BenchmarkAcknowledgements."""

import os
import statistics
import time

from navigator import Goal, Navigator, line, path_through


def processor_seconds(pid):
    with open(f"/proc/{pid}/stat") as stat:
        return sum(int(ticks) for ticks in stat.read().rpartition(")")[2].split()[11:13]) / os.sysconf("SC_CLK_TCK")


def measure():
    """Pre-empt a goal of 200 poses ten times a second and cancel every fourth, with the slowest planner."""
    slow = {"horizon": 200, "dt": 0.0334, "solver": "ipm", "planner.guide": "follower", "disturbance.scale": 0.05}
    patient = {"nav2.progress_timeout": 0, "nav2.patience": 3600}
    with Navigator(parameters=slow | patient, wall_time=True) as rig:
        rig.start()
        for i in range(20):
            rig.add_obstacle((0.5 + 0.5 * i, 0.35 * (-1) ** i), 0.1, number=i)
        began, used = time.monotonic(), processor_seconds(rig.controller.process.pid)
        for i in range(int(os.environ["NRTO_GOALS"])):
            x, y = rig.robot.position
            goal = Goal(rig.client, path_through(line((x, y), (x + 10, 0))))
            rig.spin(10, lambda: goal.handle)  # noqa: B023
            assert goal.handle.accepted
            print("goal", goal.acknowledged - goal.sent)
            rig.run(0.1)
            if i % 4 == 3:
                sent, answer = time.perf_counter(), goal.handle.cancel_goal_async()
                rig.spin(10, answer.done)
                print("cancel", time.perf_counter() - sent)
                rig.spin(10, lambda: goal.status)  # noqa: B023
                print("result", time.perf_counter() - sent)
        print("solve", statistics.median(status.solve_seconds for status in rig.statuses if status.plans))
        print("cores", (processor_seconds(rig.controller.process.pid) - used) / (time.monotonic() - began))

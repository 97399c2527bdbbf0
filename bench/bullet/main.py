"""Drives PyBullet robots with the real node: a Jackal through BARN's worlds, or a Husky there and back.

Run it with `make bullet-barn` or `make bullet-husky`. It exits with 1 if any run fails.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import rclpy
from lockstep import Drive
from physics import HUSKY, JACKAL, Scene

ROOT = Path(__file__).resolve().parents[2]

HUSKY_TIME_LIMIT = 30  # s, each way
# The node is told the Husky's size and limits, and nothing else.
HUSKY_PARAMETERS = [
    "footprint:='[[0.5, 0.345], [0.5, -0.345], [-0.5, -0.345], [-0.5, 0.345]]'",
    "limits.min:=[-1.0, -2.0]",
    "limits.max:=[1.0, 2.0]",
]
HUSKY_SCENES = {
    "posts": Scene((0, 0, 0), (13, 0), cylinders=[(3, 0.2, 0.3), (5.5, -1.2, 0.3), (7, 1, 0.3), (10, -0.2, 0.3)]),
    # The door is 2 m wide, and its middle is 1.5 m off the straight way.
    "door": Scene((0, 0, 0), (13, 0), boxes=[(6.5, -3.5, 0.2, 8), (6.5, 6.5, 0.2, 8)]),
}


def assignments(parameters: list[str]) -> list[str]:
    return [word for parameter in parameters for word in ("-p", parameter)]


def barn(options: argparse.Namespace) -> bool:
    """Scores worlds by BARN's rules; docs/benchmarks.md has them."""
    listed = [str(ROOT / "bin/nrto"), "barn", options.folder, "--worlds", options.worlds, "--list", "--json"]
    worlds = json.loads(subprocess.run(listed, stdout=subprocess.PIPE, check=True).stdout)["worlds"]
    arguments = ["--params-file", str(ROOT / "params/jackal.yaml"), *assignments(options.param)]
    scores, contacts = [], 0
    for world in worlds:
        scene = Scene((*world["start"], world["heading"]), world["goal"], cylinders=world["cylinders"])
        with Drive(JACKAL, scene, 50, True, arguments, options.out / f"world_{world['id']}") as drive:
            arrived, taken = race(drive, options.time_limit)
        best = world["path_length"] / 2
        scores.append(arrived * best / min(max(taken, 2 * best), 8 * best))
        contacts += drive.robot.touched
        times = f"{taken:.2f} s of {2 * best:.2f}"
        print(f"world {world['id']:3}: {outcome(drive, arrived)} at {times}, score {scores[-1]:.3f}  {drive.holdups()}")
    arrivals = sum(score > 0 for score in scores)
    print(f"Score {sum(scores) / len(scores):.4f}. {arrivals} of {len(scores)} arrived, and {contacts} made contact.")
    return arrivals == len(scores)


def race(drive: Drive, time_limit: float) -> tuple[bool, float]:
    drive.send_goal(drive.scene.goal)
    drive.run(time_limit, lambda: drive.distance(drive.scene.start) >= 0.1)
    began = drive.now
    return drive.run(time_limit, lambda: drive.distance(drive.scene.goal) <= 1), drive.now - began


def husky(options: argparse.Namespace) -> bool:
    passed, arguments = True, assignments(HUSKY_PARAMETERS + options.param)
    for name in options.scenes:
        scene = HUSKY_SCENES[name]
        for sensing in options.sensing:
            with Drive(HUSKY, scene, 30, sensing == "laser", arguments, options.out / f"{name}_{sensing}") as drive:
                for way, goal in (("there", scene.goal), ("back", scene.start)):
                    arrived, taken = leg(drive, goal)
                    print(f"{name}, {sensing}, {way}: {outcome(drive, arrived)} at {taken:.1f} s  {drive.holdups()}")
                    passed &= arrived and taken < HUSKY_TIME_LIMIT
                    if not arrived:
                        break
    return passed


def leg(drive: Drive, goal: tuple[float, ...]) -> tuple[bool, float]:
    """Drives until the node says that it has arrived, and the robot is within its tolerance and the pose's noise."""
    began = drive.now
    drive.reasons.clear()
    drive.send_goal(goal)
    arrived = drive.run(2 * HUSKY_TIME_LIMIT, lambda: drive.status.phase == "arrived" and drive.distance(goal) < 0.11)
    return arrived, drive.now - began


def outcome(drive: Drive, arrived: bool) -> str:
    return "arrived" if arrived else "contact" if drive.robot.touched else f"timeout ({drive.status.detail})"


def main() -> None:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("-p", "--param", action="append", default=[], metavar="NAME:=VALUE", help="set a parameter")
    common.add_argument("--out", type=Path, default=Path("out/bullet"), help="the folder for logs and traces")
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(required=True)
    task = tasks.add_parser("barn", parents=[common])
    task.set_defaults(run=barn)
    task.add_argument("folder", help="as for nrto barn")
    task.add_argument("--worlds", default="0-299/10", help="as for nrto barn, but static worlds only")
    task.add_argument("--time-limit", type=float, default=100)
    task = tasks.add_parser("husky", parents=[common])
    task.set_defaults(run=husky)
    task.add_argument("--scenes", nargs="+", choices=list(HUSKY_SCENES), default=list(HUSKY_SCENES))
    task.add_argument("--sensing", nargs="+", choices=["markers", "laser"], default=["markers", "laser"])
    options = parser.parse_args()
    rclpy.init(args=[])
    try:
        sys.exit(not options.run(options))
    except subprocess.CalledProcessError:  # it has said why
        sys.exit(2)
    except RuntimeError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()

"""The parts of Nav2 that talk to a controller, written with rclpy from how its source behaves."""

import heapq
import math
import time
from pathlib import Path as File

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import TransformStamped, TwistStamped
from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import NODE, Rig, Unicycle, place, pose_at, stamp_of
from tf2_msgs.msg import TFMessage

PRESET = str(File(__file__).resolve().parents[3] / "params" / "nav2.yaml")
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CELL = 0.05
ODOM_IN_MAP = (1.0, -2.0)
RECOVERABLE = (100, 104, 105, 106)
RECOVERY = "behavior_server"


def path_through(points, yaw=0.0, frame="map"):
    """Return a path through points that are given in odom, as the robot's position is."""
    shift = ODOM_IN_MAP if frame == "map" else (0, 0)
    path = Path(poses=[pose_at(x + shift[0], y + shift[1], frame=frame) for x, y in points])
    path.header.frame_id = frame
    if points:
        path.poses[-1].pose.orientation = pose_at(0, 0, yaw=yaw).pose.orientation
    return path


def line(a, b):
    n = math.ceil(math.dist(a, b) / CELL) or 1
    return [(a[0] + (b[0] - a[0]) * i / n, a[1] + (b[1] - a[1]) * i / n) for i in range(n + 1)]


def cell_of(point):
    return math.floor(point[0] / CELL), math.floor(point[1] / CELL)


def centre_of(cell):
    return (cell[0] + 0.5) * CELL, (cell[1] + 0.5) * CELL


def wall(*corners):
    return {cell_of(p) for a, b in zip(corners, corners[1:], strict=False) for p in line(a, b)}


def inflate(cells, radius):
    r = round(radius / CELL)
    disc = [(i, j) for i in range(-r, r + 1) for j in range(-r, r + 1) if math.hypot(i, j) <= r]
    return {(x + i, y + j) for x, y in cells for i, j in disc}


def search(start, goal, costly):
    """A* over cells, which keeps out of the costly ones where it can."""
    first, last = cell_of(start), cell_of(goal)
    queue, parents = [(0.0, 0.0, first, None)], {}
    while last not in parents:
        _, cost, cell, parent = heapq.heappop(queue)
        if cell not in parents:
            parents[cell] = parent
            for step in ((i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)):
                near = (cell[0] + step[0], cell[1] + step[1])
                total = cost + math.hypot(*step) * (50 if near in costly else 1)
                heapq.heappush(queue, (total + math.dist(near, last), total, near, cell))
    points = [goal]
    while last := parents[last]:
        points.append(centre_of(last))
    return points[::-1]


class Goal:
    """One goal of the action, with what has come back."""

    def __init__(self, client, path):
        self.feedback, self.handle, self.result, self.status = [], None, None, None
        self.sent, self.acknowledged = time.perf_counter(), None
        request = FollowPath.Goal(path=path, controller_id="FollowPath")
        client.send_goal_async(request, lambda m: self.feedback.append(m.feedback)).add_done_callback(self.accept)

    def accept(self, future):
        self.handle, self.acknowledged = future.result(), time.perf_counter()
        if self.handle.accepted:
            self.handle.get_result_async().add_done_callback(self.end)

    def end(self, future):
        self.result, self.status = future.result().result, future.result().status


class Navigator(Rig):
    """A robot under Nav2: localised in a map, and listening to whoever publishes on cmd_vel_nav."""

    def __init__(self, action=f"{NODE}/follow_path", args=(), **options):
        robot = Unicycle()
        robot.command_topic = "cmd_vel_nav"
        super().__init__(robot, args=["--params-file", PRESET, *args], **options)
        self.client = ActionClient(self.node, FollowPath, action)
        self.ours = []  # the controller's commands, without the recoveries'
        self.walls, self.goals = set(), []
        self.drawn = -math.inf
        self.on_step = self.publish_costmap
        transform = TransformStamped(child_frame_id="odom")
        transform.header.frame_id = "map"
        place(transform.transform.translation, ODOM_IN_MAP)
        self.publisher("/tf_static", TFMessage, LATCHED).publish(TFMessage(transforms=[transform]))

    def note_answer(self, message):
        if message.header.frame_id != RECOVERY:
            self.ours.append(self.commands[-1])
            super().note_answer(message)

    def start(self, phase="idle"):
        self.listen(100)
        self.until(lambda: self.status.phase == phase and self.status.steps, f"the phase {phase}")
        self.until(self.client.server_is_ready, "the action")
        self.until(lambda: "TwistStamped" in self.controller.output(), "the controller to find the robot")
        self.run(0.3)

    def publish_costmap(self):
        """Send the stock local costmap: 3 m wide, round the robot, at 2 Hz."""
        if not self.walls or self.time - self.drawn < 0.5:
            return
        self.drawn, side = self.time, 60
        x, y = (c - side // 2 for c in cell_of(self.robot.position))
        inscribed = inflate(self.walls, self.robot.radius)
        cells = ((x + i, y + j) for j in range(side) for i in range(side))
        grid = OccupancyGrid(data=[100 if c in self.walls else 99 * (c in inscribed) for c in cells])
        grid.header.frame_id, grid.header.stamp = "odom", stamp_of(self.time)
        grid.info.resolution, grid.info.width, grid.info.height = CELL, side, side
        place(grid.info.origin.position, (x * CELL, y * CELL))
        self.publisher("local_costmap/costmap", OccupancyGrid, LATCHED).publish(grid)

    def follow(self, path):
        """Send a goal, and return it once it is answered."""
        goal = Goal(self.client, path)
        self.goals.append(goal)
        self.until(lambda: goal.handle, "an answer to a goal")
        return goal

    def outcome(self, goal):
        """Wait for a goal's end, and check that one zero and then silence came with it."""
        self.until(lambda: goal.status, "the goal's end")
        self.spin(0.1)  # the zero and the result travel separately
        sent = len(self.ours)
        self.run(0.6)
        assert self.ours[sent - 1 :] == [(0, 0)], self.ours[sent - 3 :]
        return goal.status, getattr(goal.result, "error_code", None)

    def drive(self, plan, interrupt=lambda: False):
        """Send a new plan each second until the goal ends, or cancel it on an interruption."""
        while True:
            goal, due = self.follow(plan()), self.time + 1
            self.until(lambda: goal.status or interrupt() or self.time >= due, "a second to pass")  # noqa: B023
            if interrupt():
                answer = goal.handle.cancel_goal_async()
                self.until(answer.done, "an answer to a cancel")
                assert len(answer.result().goals_canceling) == 1
            if goal.status or interrupt():
                return self.outcome(goal)

    def clear(self, service):
        client = self.node.create_client(ClearEntireCostmap, service)
        self.until(client.service_is_ready, service)
        answer = client.call_async(ClearEntireCostmap.Request())
        self.until(answer.done, f"an answer from {service}")
        return answer.result()

    def back_up(self, seconds):
        """Reverse as the behaviour server does, and check that the controller keeps out of it."""
        sent, command = len(self.ours), TwistStamped()
        command.header.frame_id = RECOVERY
        for speed in [-0.15] * round(10 * seconds) + [0.0]:
            command.twist.linear.x = speed
            self.publisher("cmd_vel_nav", TwistStamped).publish(command)
            self.run(0.1)
        assert len(self.ours) == sent, self.ours[sent:]

    def navigate(self, plan, recover):
        """Drive as the stock tree does, with its six recoveries, and return the codes that started them."""
        codes = []
        for _ in range(6):
            status, code = self.drive(plan)
            if status == GoalStatus.STATUS_SUCCEEDED:
                return codes
            assert code in RECOVERABLE, self.goals[-1].result
            codes.append(code)
            recover()
        raise AssertionError(f"the navigation failed: {self.goals[-1].result}")

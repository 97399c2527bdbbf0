"""The node as Nav2's controller, beside the stock server and in its place."""

import math
import signal
import time
from itertools import pairwise

from action_msgs.msg import GoalStatus, GoalStatusArray
from bond.msg import Status as Heartbeat
from geometry_msgs.msg import PolygonStamped, PoseStamped
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetAvailableTransitions, GetState
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import Costmap, SpeedLimit
from nav_msgs.msg import Path
from navigator import CELL, LATCHED, Navigator, centre_of, inflate, line, path_through, search, wall
from rig import NODE, pose_at
from std_srvs.srv import Trigger
from test_parameters import set_whole

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED


def test_a_stock_tree_drives_through_a_map():
    """A cancel on the way, and a door that is shut although the planner's map has it open."""
    room = wall((1.2, 1.0), (-0.5, 1.0), (-0.5, -0.5), (1.2, -0.5), (1.2, 0.2))
    door, goal, costly = wall((1.2, 0.2), (1.2, 1.0)), (1.9, 0.0), inflate(room, 0.3)
    with Navigator() as rig:
        rig.walls = room
        rig.start()
        assert not rig.ours

        def plan():
            return path_through(search(rig.robot.position, goal, costly), yaw=-1.5)

        assert rig.drive(plan, interrupt=lambda: rig.robot.position[0] > 0.4) == (CANCELED, 0)
        moving = rig.ours[next(i for i, u in enumerate(rig.ours) if u[0] > 0) : -1]
        assert len(rig.goals) > 2
        assert (0, 0) not in moving, "a new goal paused the motion"
        assert {(g.status, g.result.error_code) for g in rig.goals[:-1]} == {(ABORTED, 0)}

        def recover():
            rig.clear(f"{NODE}/clear_obstacles")
            rig.walls = room
            rig.back_up(1)

        rig.walls = room | door
        assert rig.navigate(plan, recover) in ([104], [105])
        assert math.dist(rig.robot.position, goal) < 0.25
        assert abs(math.remainder(rig.robot.yaw + 1.5, math.tau)) < 0.25
        assert set(rig.ours[-30:]) != {(0, 0)}, "it stood for a second before it said that it was at rest"
        assert min(rig.clearance(centre_of(cell), CELL / 2) for cell in room) > 0
        feedback = [f for g in rig.goals for f in g.feedback]
        assert feedback[0].distance_to_goal > 2 > 0.25 > feedback[-1].distance_to_goal
        assert 0.15 < max(f.speed for f in feedback) < 0.2201


def test_bad_paths_are_aborted_with_their_cause():
    good = line((0, 0), (3, 0))
    huge = path_through(good)
    huge.poses = huge.poses[:1] * 70_000
    with Navigator() as rig:
        rig.start()
        for path, code, cause in [
            (path_through([]), 103, "empty"),
            (path_through([*good, (math.nan, 0)]), 103, "NaN"),
            (huge, 103, "over the limit"),
            (path_through(good, frame="mop"), 102, "mop"),
        ]:
            goal = rig.follow(path)
            assert rig.outcome(goal) == (ABORTED, code), goal.result
            assert cause in goal.result.error_msg, goal.result
        assert set(rig.ours) == {(0, 0)}


def test_the_preset_heeds_speed_limits_and_stops_but_not_previews():
    path = path_through(line((0, 0), (5, 0)))
    with Navigator() as rig:
        rig.start()
        rig.publisher("plan", Path).publish(path)
        rig.publisher("goal_pose", PoseStamped).publish(pose_at(1, 0))
        rig.run(0.5)
        assert not any(rig.publishers[topic].get_subscription_count() for topic in ("plan", "goal_pose"))
        assert not rig.ours

        rig.send("speed_limit", SpeedLimit(percentage=True, speed_limit=50.0))
        goal = rig.follow(path)
        rig.until(lambda: rig.robot.position[0] > 0.2, "motion")
        assert 0.08 < max(speed for speed, _ in rig.ours) <= 0.11 + 1e-9
        rig.send("speed_limit", SpeedLimit())
        rig.until(lambda: rig.ours[-1][0] > 0.15, "the limit to be lifted")

        rig.call("stop", Trigger)
        assert rig.outcome(goal) == (ABORTED, 101)
        goal = rig.follow(path_through(line(rig.robot.position, (4, 0))))
        rig.until_moving()
        rig.controller.process.send_signal(signal.SIGINT)
        rig.spin(10, lambda: goal.status and rig.ours[-1] == (0, 0))
        assert (goal.status, rig.ours[-1]) == (ABORTED, (0, 0))


def test_a_client_that_asks_late_still_hears_of_the_exit():
    with Navigator() as rig:
        rig.start()
        states = rig.record(f"{NODE}/follow_path/_action/status", GoalStatusArray, LATCHED)
        request = FollowPath.Goal(path=path_through(line((0, 0), (5, 0))))
        answer = rig.client.send_goal_async(request)
        rig.until(lambda: answer.done() and states, "the goal to be accepted")
        rig.controller.process.send_signal(signal.SIGINT)
        rig.spin(10, lambda: states[-1].status_list[0].status == ABORTED)
        ending = answer.result().get_result_async()
        rig.spin(10, ending.done)
        assert ending.done(), "no result came"
        assert (ending.result().status, ending.result().result.error_code) == (ABORTED, 101)


class Manager:
    """Nav2's lifecycle manager: it sends bare numbers, checks the state, and watches the bond."""

    def __init__(self, rig):
        self.rig, self.beats = rig, []
        rig.node.create_subscription(Heartbeat, "bond", self.beats.append, 1000)
        kinds = {
            "change_state": ChangeState,
            "get_state": GetState,
            "get_available_transitions": GetAvailableTransitions,
        }
        self.clients = {kind: rig.node.create_client(kind, f"controller_server/{name}") for name, kind in kinds.items()}

    def call(self, kind, **fields):
        self.rig.until(self.clients[kind].service_is_ready, "a lifecycle service")
        answer = self.clients[kind].call_async(kind.Request(**fields))
        self.rig.until(answer.done, "an answer of the lifecycle")
        return answer.result()

    def change(self, transition, state, allowed=True):
        assert self.call(ChangeState, transition=Transition(id=transition)).success == allowed
        assert self.call(GetState).current_state.id == state

    def start_up(self):
        self.beats.clear()
        self.change(Transition.TRANSITION_CONFIGURE, State.PRIMARY_STATE_INACTIVE)
        assert not self.beats
        self.change(Transition.TRANSITION_ACTIVATE, State.PRIMARY_STATE_ACTIVE)

    def reset(self):
        """Take the node down, check the bond that it kept, and return that bond's identity."""
        self.change(Transition.TRANSITION_DEACTIVATE, State.PRIMARY_STATE_INACTIVE)
        self.change(Transition.TRANSITION_CLEANUP, State.PRIMARY_STATE_UNCONFIGURED)
        self.rig.until(lambda: not self.beats[-1].active, "the bond's end")
        self.rig.run(0.3)
        assert [beat.active for beat in self.beats] == [True] * (len(self.beats) - 1) + [False]
        stamps = [beat.header.stamp.sec + 1e-9 * beat.header.stamp.nanosec for beat in self.beats]
        assert max(b - a for a, b in pairwise(stamps)) < self.beats[0].heartbeat_timeout / 2
        ((name, instance),) = {(beat.id, beat.instance_id) for beat in self.beats}
        assert name == "controller_server"
        return instance


def test_the_lifecycle_manager_takes_it_up_down_and_up():
    args = ["-r", "__node:=controller_server", "-r", f"~/status:={NODE}/status"]
    with Navigator("follow_path", args) as rig:
        manager = Manager(rig)
        footprints = rig.record("local_costmap/published_footprint", PolygonStamped)
        costmaps = rig.record("local_costmap/costmap_raw", Costmap, LATCHED)
        rig.start("waiting")
        assert rig.status.reason == "inactive"
        assert not rig.follow(path_through(line((0, 0), (1, 0)))).handle.accepted
        manager.change(Transition.TRANSITION_ACTIVATE, State.PRIMARY_STATE_UNCONFIGURED, allowed=False)
        exits = manager.call(GetAvailableTransitions).available_transitions
        assert [(t.transition.label, t.goal_state.id) for t in exits] == [("configure", 2), ("shutdown", 4)]

        manager.start_up()
        rig.add_obstacle((0.5, 1.0), 0.2)
        goal = rig.follow(path_through(line((0, 0), (3, 0))))
        rig.until(lambda: rig.robot.position[0] > 0.2, "motion")
        # The bond is in wall time, so a simulator may pause for longer than its timeout.
        rig.spin(4.5)
        assert time.time() - manager.beats[-1].header.stamp.sec < 3
        first = manager.reset()
        assert rig.outcome(goal) == (ABORTED, 101)

        manager.start_up()
        assert rig.outcome(rig.follow(path_through(line(rig.robot.position, (0.8, 0))))) == (SUCCEEDED, 0)
        rig.clear("local_costmap/clear_entirely_local_costmap")
        rig.run(0.5)
        corners = [(p.x, p.y) for p in footprints[-1].polygon.points]
        assert (footprints[-1].header.frame_id, len(corners)) == ("odom", 16)
        assert all(0.1 < math.dist(p, rig.robot.position) < 0.115 for p in corners), corners
        about, cells = costmaps[-1].metadata, costmaps[-1].data
        x, y = about.origin.position.x, about.origin.position.y
        lethal = [centre_of(divmod(i, about.size_x)[::-1]) for i, cost in enumerate(cells) if cost == 254]
        assert all(math.dist((x + p[0], y + p[1]), (0.5, 1.0)) < 0.21 for p in lethal)
        assert abs(len(lethal) * CELL**2 / (math.pi * 0.2**2) - 1) < 0.15
        assert manager.reset() != first
        manager.change(Transition.TRANSITION_UNCONFIGURED_SHUTDOWN, State.PRIMARY_STATE_FINALIZED)


def test_a_cancel_ends_without_a_clock():
    with Navigator(wall_time=True) as rig:
        rig.start()
        goal = rig.follow(path_through(line((0, 0), (9, 0))))
        rig.until_moving()
        assert set_whole(rig, {"use_sim_time": True}).successful
        rig.until_status("waiting", "no_clock")
        goal.handle.cancel_goal_async()
        rig.until(lambda: goal.status, "the goal's end")
        assert goal.status == CANCELED

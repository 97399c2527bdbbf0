"""The parameter services, as rclpy's clients use them."""

import re
import tempfile
from pathlib import Path

from rcl_interfaces.msg import Parameter, ParameterEvent, ParameterType, ParameterValue
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    GetParameterTypes,
    ListParameters,
    SetParameters,
    SetParametersAtomically,
)
from rclpy.parameter import Parameter as Guess
from rig import NODE, Rig


def messages(values):
    return [Guess(name, value=value).to_parameter_msg() for name, value in values.items()]


def get(rig, *names):
    values = rig.call("get_parameters", GetParameters, names=names).values
    plain = [Guess.from_parameter_msg(Parameter(value=value)).value for value in values]
    return [list(value) if hasattr(value, "tolist") else value for value in plain]


def set_each(rig, values):
    return rig.call("set_parameters", SetParameters, parameters=messages(values)).results


def set_whole(rig, values):
    return rig.call("set_parameters_atomically", SetParametersAtomically, parameters=messages(values)).result


def test_lists_and_describes():
    with Rig(parameters={"horizon": 15, "dt": 1}) as rig:
        listed = rig.call("list_parameters", ListParameters).result
        assert {"model", "limits.min", "command.type", "use_sim_time"} <= set(listed.names)
        assert "limits" in listed.prefixes and not set(listed.prefixes) & set(listed.names)
        below = rig.call("list_parameters", ListParameters, prefixes=["goal"], depth=1).result.names
        assert below == [name for name in listed.names if name.startswith("goal.")]
        top = rig.call("list_parameters", ListParameters, depth=1).result.names
        assert top == [name for name in listed.names if "." not in name]

        assert get(rig, "horizon", "dt", "limits.max", "absent") == [15, 1.0, [0.22, 2.84], None]
        types = rig.call("get_parameter_types", GetParameterTypes, names=["dt", "absent", "horizon"]).types
        assert list(types) == [ParameterType.PARAMETER_DOUBLE, 0, ParameterType.PARAMETER_INTEGER]

        described = rig.call("describe_parameters", DescribeParameters, names=listed.names).descriptors
        by_name = {d.name: d for d in described}
        assert list(by_name) == list(listed.names) and all(d.description for d in described)
        assert by_name["model"].read_only and "quadcopter" in by_name["model"].additional_constraints
        assert by_name["disturbance.coverage"].floating_point_range[0].to_value == 1.0
        assert by_name["horizon"].integer_range[0].step == 1

        dump = dict(zip(listed.names, get(rig, *listed.names), strict=True))
        assert all(result.successful for result in set_each(rig, dump)), "a dump must load back"


def test_changes_are_checked_whole_and_apply_under_way():
    with Rig() as rig:
        events = rig.record("/parameter_events", ParameterEvent)
        rig.start()
        rig.go_to(9, 0)
        rig.until(lambda: rig.commands[-1][0] > 0.12, "cruising")

        assert set_whole(rig, {"state_timeout": 2, "obstacles.padding": "1e-3", "limits.max": "[0.1, 2]"}).successful
        assert get(rig, "state_timeout", "obstacles.padding", "limits.max") == [2.0, 0.001, [0.1, 2.0]]
        rig.run(0.3)
        first = len(rig.commands)
        rig.until_moving()
        rig.run(1)
        assert max(v for v, _ in rig.commands[first:]) <= 0.1
        ours = [e for e in events if e.node == f"/{NODE}" and e.changed_parameters]
        assert [{p.name for p in e.changed_parameters} for e in ours] == [
            {"state_timeout", "obstacles.padding", "limits.max"}
        ]

        for change, why in [
            ({"horizon": 0}, "from 2 to"),
            ({"horizn": 10}, 'did you mean "horizon"'),
            ({"model": "quadcopter"}, "read-only"),
            ({"dt": float("nan")}, "dt must be"),
            ({"limits.min": [0.0]}, "need 2 values"),
            ({"command.type": "wrench"}, "does not suit"),
            ({"disturbance.file": "/absent/set.json"}, "/absent/set.json"),
        ]:
            result = set_whole(rig, {"robot_radius": 0.3, **change})
            assert not result.successful and why in result.reason, result
        unset = [Parameter(name="dt", value=ParameterValue())]
        assert not rig.call("set_parameters", SetParameters, parameters=unset).results[0].successful
        assert get(rig, "robot_radius", "horizon", "dt") == [0.105, 20, 0.2]

        # dt is valid only after control_rate, and mode never.
        results = set_each(rig, {"dt": 0.025, "mode": "never", "control_rate": 40.0})
        assert [result.successful for result in results] == [True, False, True]


def test_command_type_changes_under_way():
    with Rig(parameters={"command.type": "twist_stamped"}) as rig:
        rig.start()
        rig.go_to(9, 0)
        rig.until_moving()
        assert set_whole(rig, {"command.type": "twist"}).successful
        rig.until_status(saying="see command.type")
        assert rig.commands[-1] == (0, 0), "a robot that is left behind must be left stopped"
        assert set_whole(rig, {"command.type": "auto"}).successful
        rig.until_moving()


def test_a_refused_change_leaves_the_commands_alone():
    with tempfile.TemporaryDirectory() as folder:
        memory = Path(folder, "memory.yaml")
        with Rig(parameters={"disturbance.memory": memory}) as rig:
            rig.start()
            rig.go_to(9, 0)
            rig.until_moving()
            rig.run(2)
        # The settings take this file's set, and only the controller finds fault with the rest.
        memory.write_text(re.sub(r"gain: [\d.]+", "gain: -1", memory.read_text()))
        with Rig(parameters={"command.type": "twist_stamped"}) as rig:
            rig.start()

            def publishers():
                return [bytes(p.endpoint_gid) for p in rig.node.get_publishers_info_by_topic("cmd_vel")]

            rig.until(publishers, "the commands' publisher")
            before = publishers()
            result = set_whole(rig, {"command.type": "twist", "disturbance.file": str(memory)})
            assert not result.successful and "gain" in result.reason, result
            rig.expect_standstill()
            assert publishers() == before


def test_sim_time_can_be_switched_on():
    with Rig(wall_time=True) as rig:
        rig.start()
        assert set_whole(rig, {"use_sim_time": True}).successful
        rig.until_status("waiting", "no_clock")
        rig.wall_time, rig.time = False, 50.0
        rig.until(lambda: rig.status.phase == "idle" and rig.status.header.stamp.sec < 1000, "simulated time")
        rig.go_to(9, 0)
        rig.until_moving()

"""What the node learns of a robot, and how it shows and keeps that."""

import tempfile
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nrto_msgs.msg import Learnt
from rig import NODE, Rig, Unicycle


def test_shows_and_remembers_the_response():
    with tempfile.TemporaryDirectory() as folder:
        memory = Path(folder, "memory.yaml")
        memory.write_text("version: 2\nmodel: unic")
        with Rig(Unicycle(delay=0.3), parameters={"disturbance.memory": memory}) as rig:
            learnt, diagnostics = rig.record(f"{NODE}/learnt", Learnt), rig.record("/diagnostics", DiagnosticArray)
            rig.start()
            rig.until_logged("memory.yaml.set-aside")
            rig.go_to(0.8, 0.3)
            rig.expect_arrival(0.8, 0.3)
            rig.until(lambda: learnt and learnt[-1].seconds > 4, "what was learnt")
            assert learnt[-1].commands == ["speed", "turn"] and learnt[-1].in_use
            assert abs(learnt[-1].delay[0] + learnt[-1].lag[0] - 0.35) < 0.08
            rig.until(lambda: diagnostics, "diagnostics")
            assert "turn gain" in [v.key for v in diagnostics[-1].status[2].values]
        assert Path(folder, "memory.yaml.set-aside").read_text().endswith("unic")

        with Rig(parameters={"disturbance.memory": memory}) as rig:
            learnt = rig.record(f"{NODE}/learnt", Learnt)
            rig.start()
            rig.until(lambda: learnt, "what was remembered")
            assert abs(learnt[0].delay[0] + learnt[0].lag[0] - 0.35) < 0.08


def test_says_when_its_commands_are_changed():
    with Rig(parameters={"command.final_topic": "final"}) as rig:
        final = rig.publisher("final", Twist)
        rig.start()
        rig.until_logged("watching for changes")
        rig.go_to(9, 0)
        rig.until_moving()
        rig.on_step = lambda: final.publish(Twist())
        rig.until_status("driving", "overridden", "being changed")

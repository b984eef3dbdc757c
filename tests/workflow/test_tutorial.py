"""Follows docs/tutorial.md, and expects every line of output that it shows."""

import re

from tests.workflow.folders import REPO

TUTORIAL = (REPO / "docs/tutorial.md").read_text(encoding="utf-8")
PARKING, SHUNTING = TUTORIAL.split("## 8.")
CASE, DEPOT = "Millbrook/weekday", "inputs/Millbrook/depot.yaml"
BLOCKS, OVERRIDE = f"inputs/{CASE}.csv", f"config/overrides/{CASE}.yaml"


def files_in(part):
    return re.findall(r"```(?:yaml|csv)\n(.*?)```", part, re.DOTALL)


def output_in(part):
    return re.findall(r"(?m)^    +(.+)$", part)


def test_parking_shows_what_the_commands_give(empty):
    depot, blocks, stays, closed = files_in(PARKING)
    seen = []

    def run(code=0, *results):
        seen.append(empty.expect(code, "run"))
        seen.extend(empty.text(f"{CASE}/{name}") for name in results)

    empty.write(DEPOT, depot)
    empty.write(BLOCKS, blocks.replace("23:10,P2", "23:10,P3"))
    run(1)
    empty.write(BLOCKS, blocks)
    empty.write(OVERRIDE, closed)
    run(0, "plan.txt")
    (empty.path / OVERRIDE).unlink()
    run(0)
    empty.expect(0, "accept", CASE)
    empty.write(BLOCKS, blocks.replace("21:50", "21:53"))
    run(0, "changes.txt")
    empty.write(BLOCKS, blocks)
    assert "Cost: 2 " in empty.expect(0, "check", DEPOT, BLOCKS, empty.write("mine.csv", stays))
    mine = stays.replace("05:40,A,B", "05:40,A,A")
    seen.append(empty.expect(1, "check", DEPOT, BLOCKS, empty.write("mine.csv", mine)))

    shown = output_in(PARKING.partition("## 4.")[2])
    assert len(shown) > 10
    assert [line for line in shown if line not in "\n".join(seen)] == []


def test_shunting_shows_what_the_commands_give(empty):
    depot, blocks = files_in(SHUNTING)
    empty.write("inputs/Eastfield/depot.yaml", depot)
    seen = empty.expect(0, "draw", "inputs/Eastfield/depot.yaml")
    pictured = (REPO / "docs/images/Eastfield.svg").read_text(encoding="utf-8")
    assert (empty.path / "Eastfield.svg").read_text(encoding="utf-8") == pictured
    empty.write("inputs/Eastfield/night.csv", blocks)
    seen += empty.expect(0, "run", "Eastfield") + empty.text("Eastfield/night/plan.txt")

    shown = output_in(SHUNTING.partition("shuntplan draw")[2])
    assert len(shown) > 5
    assert [line for line in shown if line not in " ".join(seen.split())] == []

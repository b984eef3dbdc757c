"""A user's program, written against the first release. Change nothing in it: only add to it."""

import csv
import json
import sys
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

from shuntplan import __version__, analyse, check, enumerate, parse, render, solve

root, results = map(Path, sys.argv[1:])
name, folder = "KL/weekday", results / "KL/weekday"
depot, blocks = root / "inputs/KL/depot.yaml", root / "inputs/KL/weekday.csv"
overrides = root / "config/overrides/KL/weekday.yaml"

case = parse.read_case(
    name=name, depot=depot, blocks=blocks, config=None, overrides=overrides, accepted=None
)
block, track = case.blocks[0], next(iter(case.depot.tracks.values()))
assert __version__ and case.name == name and case.warnings == () and case.accepted is None
assert case.by_name[block.name] == block and isinstance(block.size, Decimal) and block.type
assert (block.start, block.end) == (block.arrival.time, block.departure.time)
assert block.arrival.platform in case.depot.platforms and block.arrival.window == 0
assert block.start_track is None and not block.locked and block.detached in (True, False)
assert case.clock.kind == "dates" and case.clock.text(block.start).startswith("2005-01-")
assert track.capacity == case.depot.capacity(track.name) and track.ends == 1 and track.platforms
assert case.settings.weights.move == 50 and case.settings.automatic is False
assert case.drivers == case.drivers_needed and case.move_gap in (10, 20)
assert case.pins.file == str(overrides) and case.pins.closed == () and case.pins.park == {}

analyse.compile_search()
analysis = analyse.analyse(case=case)
assert analysis.peak_stock > analysis.capacity > 0 <= analysis.crossings <= analysis.max_crossings
assert analysis.bound.total > 0 == analysis.bound.unparked and analysis.drivers == case.drivers
assert analysis.remedies == () and not analysis.hit_time_limit and analysis.seconds >= 0
assert all(finding.check and finding.sentence for finding in analysis.findings)
assert check.check_plan(case, analysis.plan) == []

parse.run(name, depot, blocks, None, overrides, None, folder=folder)
for stage in (analyse, enumerate, solve, render):
    assert stage.run(folder=folder) is None
for file in (
    *("blocks.parquet", "feasibility.json", "decisions.yaml", "assignments.parquet", "stays.csv"),
    *("summary.json", "plan.txt", "plan.html", "plan.xlsx", "changes.txt", "robustness.json"),
):
    assert (folder / file).stat().st_size, file

plan = parse.read_plan(case=case, stays_csv=folder / "stays.csv")
stay = plan.routes()[block.name][0]
assert stay in plan.stays and (stay.block, stay.start, stay.enter) == (
    block.name,
    block.start,
    None,
)
assert plan.unparked == () and plan.departures == {} and isinstance(plan.moves(), list)
assert check.check_plan(case=case, plan=plan, moves_pinned=True) == []
parse.write_timetable(folder=folder, case=case, plan=plan)
assert (folder / "timetable.csv").read_text() == blocks.read_text()

lines = (folder / "stays.csv").read_text().splitlines(True)
(results / "short.csv").write_text("".join(lines[:-1]))
problem = check.check_plan(case, parse.read_plan(case, results / "short.csv"))[0]
assert problem.severity == "error" and problem.message in str(problem) and problem.code
try:
    parse.read_case(name, depot, results / "short.csv")
except Exception as error:
    assert type(error).__name__ == "InputError" and error.problems[0].file.endswith("short.csv")
else:
    raise AssertionError("A plan was read as a timetable.")

# The release exported no class for an outcome, so a program gives its attributes.
outcomes = [
    SimpleNamespace(case=name, failed=False, problems=(), last_good=None, pending=False),
    SimpleNamespace(case="KL/bad", failed=True, problems=(problem,), last_good=None, pending=False),
]
rows = render.summary_rows(results=results, outcomes=outcomes)
render.write_summary(results=results, outcomes=outcomes)
with (results / "summary.csv").open() as table:
    assert [row["status"] for row in csv.DictReader(table)] == ["optimal", "failed"]
summary = json.loads((folder / "summary.json").read_text())
assert summary["objective"] == rows[0]["objective"] == summary["bound"]
print(json.dumps([summary["objective"], summary["assignments"], list(rows[0])[:22]]))

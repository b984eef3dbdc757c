"""Robust-Rail-NL's public scenarios, where a copy lies beside the repository."""

from dataclasses import replace
from decimal import Decimal
from itertools import accumulate

import pytest

from shuntplan import _planner as planner
from shuntplan import parse
from shuntplan._formats import handoff
from shuntplan._formats.case import read_case
from shuntplan._importers.robust_rail.importer import import_case
from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis
from tests.importers.robust_rail.tiny_yard import case_files
from tests.support.builders import ROOT, plan_case

FILES = ROOT.parent / "shared/robust-rail"
SCENARIOS = ["6t", "7t", "8t", "10t", "48t"]

pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason=f"no Robust-Rail-NL files in {FILES}")


def import_scenario(folder, generation, name, layout=False):
    (location,) = (FILES / generation).glob("location*.json")
    (scenario,) = (FILES / generation).glob(f"scenario*_{name}_*.json")
    return "\n".join(import_case(location, scenario, folder, layout))


def nameless(block):
    events = (e and replace(e, train="") for e in (block.arrival, block.departure))
    return block.type, block.size, block.start_track, *events


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_generations_agree(tmp_path, name):
    cases = []
    for generation in "abc":
        lines = import_scenario(tmp_path / generation, generation, name)
        assert ("longer than the entrance track 906a" in lines) == (name in ("10t", "48t"))
        cases.append(read_case(*case_files(tmp_path / generation)))
    a, b, c = cases
    assert (a.name, a.depot, a.blocks) == (b.name, b.depot, b.blocks)
    assert (a.name, a.depot) == (c.name, c.depot)
    # The newest files give the units and trains of 48t other ids.
    assert list(map(nameless, a.blocks)) == list(map(nameless, c.blocks))
    assert (a.blocks == c.blocks) == (name != "48t")
    tracks = a.depot.tracks.values()
    assert (len(tracks), sum(track.capacity for track in tracks)) == (13, 4025)
    assert [track.name for track in tracks if track.ends == 1] == ["104a", "906b"]


def planned(folder, name):
    import_scenario(folder, "c", name)
    (folder / "config.yaml").write_text("time_limit: 10")
    case_name, depot, blocks, _, overrides, _ = case_files(folder)
    parse.run(case_name, depot, blocks, folder / "config.yaml", overrides, None, folder)
    case = handoff.load(folder, Case)
    solution = plan_case(case, folder)
    assert [p for p in check_plan(case, solution.plan) if p.severity == "error"] == []
    explained = {reason.block for reason in solution.reasons if reason.kind == "unparked"}
    assert explained == set(solution.plan.unparked)
    return case, solution


@pytest.mark.parametrize("name", SCENARIOS[:4])
def test_the_small_scenarios_are_parked_whole(tmp_path, name):
    assert planned(tmp_path, name)[1].plan.unparked == ()


def test_48t_says_how_short_the_yard_is_and_parks_all_that_fit(tmp_path):
    case, solution = planned(tmp_path, "48t")
    analysis = handoff.load(tmp_path, Analysis)
    assert (analysis.peak_stock, analysis.capacity) == (Decimal("4431.76"), 4025)
    assert any("406.76" in f.sentence for f in analysis.findings if f.check == "capacity")
    longest_first = accumulate(sorted((block.size for block in case.blocks), reverse=True))
    fewest = 1 + sum(length < Decimal("406.76") for length in longest_first)
    assert len(solution.plan.unparked) == fewest


def with_layout(folder, generation, name):
    import_scenario(folder, generation, name, layout=True)
    case_name, depot, blocks, _, overrides, _ = case_files(folder)
    return read_case(case_name, depot, blocks, {"time_limit": 3}, overrides)


def test_the_generations_agree_on_the_layout(tmp_path):
    a, b, c = (with_layout(tmp_path / generation, generation, "8t") for generation in "abc")
    assert (a.depot, a.blocks) == (b.depot, b.blocks) == (c.depot, c.blocks)
    assert a.depot.layout.junctions["Kruis2"].onward("Engels974_975") == ("Wissel952",)


@pytest.mark.parametrize("name", SCENARIOS[:3])
def test_the_small_scenarios_are_shunted_whole(tmp_path, name):
    plan = planner.plan(with_layout(tmp_path, "c", name)).solution.plan
    assert (plan.unparked, plan.undone) == ((), ())


@pytest.mark.parametrize("name", SCENARIOS[3:])
def test_the_large_scenarios_have_trains_too_long_for_the_entrance(tmp_path, name):
    findings = planner.analyse(with_layout(tmp_path, "c", name)).findings
    assert any("324.12 m, but only 255 fit" in finding.sentence for finding in findings)

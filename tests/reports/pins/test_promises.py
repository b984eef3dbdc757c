"""Each remedy, finding and pin is written into the override file as the page does, and rerun."""

import re
from collections import Counter
from decimal import Decimal

import pytest
import yaml

from shuntplan import _planner as planner
from shuntplan._formats.case import read_case
from shuntplan._reports.files import make_report
from shuntplan._reports.pins.edits import edit_for, edited
from shuntplan._solving.deadline import WORK_ONLY
from shuntplan.check import check_plan
from tests.formats import small_yard
from tests.properties.test_decisions_file import write_blocks, write_depot, write_overrides
from tests.support.builders import ROOT
from tests.support.judge import seeds
from tests.support.random_cases import FEATURES, random_case, some_features

UNPINNED = FEATURES.keys() - {"weights", "pins", "loose_pins", "accepted", "freeze"}
SET = {"automatic", "matching", "closed", "time_limit"}
SET |= {"night_window", "move_gap", "one_driver_interval"}


@pytest.fixture(autouse=True)
def work_only(monkeypatch):
    """A promise holds as long as the clock ends no search."""
    monkeypatch.setenv(WORK_ONLY, "1")


class Desk:
    """A planner's files for one case."""

    def __init__(self, folder, depot, blocks, overrides):
        self.files, self.path = (depot, blocks), folder / "edited.yaml"
        self.report = self.run(overrides)

    def read(self, text):
        self.path.write_text(text, encoding="utf-8")
        return read_case("d/p", *self.files, overrides=self.path)

    def run(self, text):
        planned = planner.plan(case := self.read(text))
        return make_report(case, planned.analysis, planned.solution)

    def text_with(self, keys):
        return edited(self.report.overrides, edit_for(self.report.overrides, keys))

    def rerun(self, change):
        return self.run(self.text_with(yaml.safe_load(change)))


def random_desk(seed, folder):
    features = some_features(seed, UNPINNED)
    case = random_case(seed, features, 5, time_limit=0.1, automatic=seed % 3 > 0)
    depot, blocks = write_depot(case, folder / "d.yaml"), write_blocks(case, folder / "p.csv")
    keys = yaml.safe_load(write_overrides(case, folder / "o.yaml").read_text())
    return Desk(folder, depot, blocks, yaml.safe_dump({k: v for k, v in keys.items() if k in SET}))


def kept_remedies(desk):
    kept = Counter()
    for remedy in desk.report.solution.remedies:
        after = desk.rerun(remedy.yaml).solution
        most = re.search(r"at most (\d+) block", remedy.sentence)
        assert most or "every block is parked" in remedy.sentence
        assert len(after.plan.unparked) <= (int(most[1]) if most else 0), remedy
        if sorted(after.plan.unparked) == sorted(remedy.unparked):
            assert after.cost.total <= Decimal(
                re.search(r"is at most ([\d.]*\d)", remedy.sentence)[1]
            )
        assert after.cost.rank < desk.report.solution.cost.rank, remedy
        kept["remedy"] += 1
    return kept


def kept_findings(desk):
    kept, reruns = Counter(), {}
    for finding in desk.report.analysis.findings:
        if yaml.safe_load(finding.yaml):
            if finding.yaml not in reruns:
                reruns[finding.yaml] = desk.rerun(finding.yaml)
            after = reruns[finding.yaml]
            same = [f for f in after.analysis.findings if f.blocks == finding.blocks]
            assert all(f.settled for f in same if f.check == finding.check), finding
            assert finding.check == "drivers" or not {*finding.blocks} & {*after.plan.unparked}
            kept["settled" if finding.settled else "open"] += 1
    return kept


def test_a_rerun_keeps_the_promises_made_for_small_depots(tmp_path):
    kept = Counter()
    for seed in seeds(30):
        print("seed", seed)
        desk = random_desk(seed, tmp_path)
        kept += kept_remedies(desk) + kept_findings(desk)
    assert min(kept["remedy"], kept["open"], kept["settled"]) >= 3, kept


def test_the_plan_keeps_the_pins_that_it_offers_for_any_of_its_blocks(tmp_path):
    offered = 0
    for seed in seeds(15):
        desk = random_desk(seed, tmp_path)
        report = desk.report
        changes = [report.pin(name) for name in report.blocks]
        changes += [yaml.safe_load(decision.yaml) for decision in report.decisions]
        for keys in filter(None, changes):
            pinned = desk.read(desk.text_with(keys))
            assert pinned.pins.park.items() >= keys.get("park", {}).items()
            assert len(pinned.pins.moves) == len(keys.get("moves", []))
            assert [p for p in check_plan(pinned, report.plan) if p.severity == "error"] == []
            offered += 1
    assert offered > 40


def test_koge_is_told_what_parks_all_and_how_to_settle_each_night(tmp_path):
    files = ROOT / "inputs/KJ/depot.yaml", ROOT / "inputs/KJ/weekend.csv"
    desk = Desk(tmp_path, *files, "automatic: false\ntime_limit: 2\n")
    (remedy,) = desk.report.solution.remedies
    assert remedy.sentence.startswith("Automatic decisions: every block is parked")
    assert kept_findings(desk) == {"open": 3, "settled": 1}


def shunting_desk(folder, overrides):
    (folder / "d.yaml").write_text(small_yard.DEPOT)
    (folder / "p.csv").write_text(small_yard.BLOCKS)
    return Desk(folder, folder / "d.yaml", folder / "p.csv", f"time_limit: 1 # mine\n{overrides}")


@pytest.mark.parametrize(
    "overrides", ["closed: [{facility: washer}]", "open: {cleaning: '12:00-13:00'}"]
)
def test_the_remedies_of_a_shunting_plan_complete_it(tmp_path, overrides):
    desk = shunting_desk(tmp_path, overrides)
    promised = [r for r in desk.report.solution.remedies if "plan is complete" in r.sentence]
    assert not desk.report.complete and len(promised) > 1
    for remedy in promised:
        after = desk.rerun(remedy.yaml)
        assert after.complete and "# mine" in after.case.pins.text, remedy


def test_a_rerun_keeps_the_pins_of_a_shunting_plan(tmp_path):
    desk = shunting_desk(tmp_path, "tasks: [{block: b, task: clean, skip: true}]")
    after = desk.run(desk.text_with(desk.report.pin("a")))
    assert after.complete and after.pin("a") == desk.report.pin("a")
    assert [(pin.block, pin.skip) for pin in after.case.pins.tasks] == [
        *(("b", True), ("a", False), ("a", False))
    ]

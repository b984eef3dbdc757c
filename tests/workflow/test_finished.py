"""`finished: true`: the accepted plan is the record."""

import shutil
from contextlib import chdir

import pytest

from shuntplan._formats.tables import periods
from shuntplan._workflow.accept import accept
from shuntplan._workflow.cases import find_cases
from tests.workflow.folders import DEPOT, PLACES

OVERRIDE = "config/overrides/yard/past.yaml"


def plan_and_accept(folder, case="yard/past"):
    folder.plan_here()
    with chdir(folder.path):
        accept(find_cases()[case])


@pytest.fixture
def run(empty):
    return lambda *options: empty.invoke("run", "--strict", *options).exit_code


def test_it_stays_as_it_was_and_strict_passes_over_it(empty, run):
    empty.add_case("yard/past", overrides="closed: [S2, S3]\nautomatic: false\n")
    plan_and_accept(empty)
    assert empty.json("yard/past/summary.json")["unparked"]
    page = empty.text("yard/past/plan.html")
    empty.write(OVERRIDE, "finished: true\n")
    assert run() == 0
    before = empty.stamps()

    empty.write("inputs/yard/depot.yaml", DEPOT.replace("S1", "S9"))
    empty.write("inputs/yard/past.csv", "a failed export")
    empty.write("config/config.yaml", "buffer: nonsense\n")

    assert run() == run("--no-overrides") == 0
    assert empty.stamps() == before
    assert empty.text("yard/past/plan.html") == page


@pytest.mark.parametrize("layout", [False, True])
def test_with_no_results_the_tables_are_written_from_the_accepted_plan(empty, layout):
    (empty.add_switched_case if layout else empty.add_case)("yard/past")
    plan_and_accept(empty)
    names = [f"yard/past/{name}" for name in ("stays.csv", "actions.csv")[: 1 + layout]]
    tables = [*map(empty.text, names)]
    empty.write(OVERRIDE, "finished: yes\n")
    (empty.path / "inputs/yard/depot.yaml").unlink()
    shutil.rmtree(empty.result(""))

    assert empty.plan_here()["yard/past"].finished
    assert [*map(empty.text, names)] == tables
    assert "This period is finished" in empty.text("yard/past/plan.html")


def test_a_plan_made_since_gives_way_to_the_accepted_one_until_the_mark_is_removed(empty):
    empty.add_case("yard/past")
    plan_and_accept(empty)
    empty.write(OVERRIDE, "closed: [S1]\n")
    empty.plan_here()

    empty.write(OVERRIDE, "closed: [S1]\nfinished: true\n")
    empty.plan_here()
    assert empty.places("yard/past") == PLACES
    assert "last-good" not in empty.names("yard/past")

    empty.write(OVERRIDE, "closed: [S1]\nfinished: false\n")
    empty.plan_here()
    assert "S1" not in empty.places("yard/past").values()


def test_a_week_that_failed_before_it_was_marked_gets_its_workbook_back(empty):
    empty.add_case("yard/past")
    plan_and_accept(empty)
    workbook = empty.result("yard/past/plan.xlsx").read_bytes()
    empty.write("inputs/yard/depot.yaml", DEPOT.replace("P2", "P3"))
    assert empty.plan_here()["yard/past"].failed

    empty.write(OVERRIDE, "finished: true\n")

    assert not empty.plan_here()["yard/past"].failed
    assert empty.result("yard/past/plan.xlsx").read_bytes() == workbook


@pytest.mark.parametrize(("accepted", "words"), [(None, "no accepted plan"), ("x: [", "damaged")])
def test_it_needs_an_accepted_plan(empty, accepted, words):
    empty.add_case("yard/past", overrides="finished: true\n")
    if accepted:
        empty.write("config/accepted/yard/past.yaml", accepted)

    assert words in str(empty.plan_here()["yard/past"].problems[0])


def test_accept_says_what_a_finished_period_with_no_accepted_plan_needs(empty):
    empty.add_case("yard/past", overrides="finished: true\n")

    result = empty.invoke("accept")

    assert result.exit_code == 1
    assert "has no accepted plan" in result.stderr


def test_its_lists_are_not_opened(empty, monkeypatch):
    header = "block,type,size,time,platform\n"
    empty.write("inputs/yard/depot.yaml", DEPOT)
    empty.write("inputs/yard/past.arrivals.csv", header + "u,A,4,2027-03-01 20:00,P1\n")
    empty.write("inputs/yard/past.departures.csv", header + "u,A,4,2027-03-02 05:00,P1\n")
    plan_and_accept(empty)
    empty.write(OVERRIDE, "finished: true\n")
    monkeypatch.setattr(periods, "_is_blocks_table", lambda path: pytest.fail(f"{path} is opened"))

    outcomes = empty.plan_here()

    assert {name: outcome.finished for name, outcome in outcomes.items()} == {"yard/past": True}

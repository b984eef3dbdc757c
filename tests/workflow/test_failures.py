"""A bad case fails alone, every night, and its old plan survives without passing as current."""

import os
import shutil
from pathlib import Path

import pytest

from shuntplan.model.problems import InputError
from tests.workflow.folders import BLOCKS, PLACES, without_block

AFTER_FAILURE = {"error.txt", "plan.html", "last-good", "logs", ".work"}


def assert_failed_with_old_plan(folder, case):
    assert folder.statuses()[case] == "failed"
    assert folder.names(case) <= AFTER_FAILURE
    assert folder.places(f"{case}/last-good") == PLACES
    assert folder.text(f"{case}/last-good/plan.txt").startswith("*** OLD PLAN")
    assert folder.text(f"{case}/last-good/plan.txt").count("OLD PLAN") == 1
    page = folder.text(f"{case}/last-good/plan.html")
    assert "OLD PLAN" in page
    assert page.count('id="old-plan"') == 1
    assert "last-good/plan.html" in folder.text(f"{case}/plan.html")


def test_three_nights(planned):
    planned.write("inputs/yard/a.csv", BLOCKS.replace("22:00,P2", "22:00,P22"))
    planned.write("inputs/yard/b.csv", without_block(4))
    os.utime(planned.write("inputs/yard/c.csv", without_block(4)), (0, 0))  # older than its plan
    (planned.path / "inputs/yard/d.csv").unlink()

    first = planned.expect(1, "run", faults={"render yard/b": "raise"})

    assert_failed_with_old_plan(planned, "yard/a")
    assert "yard/a failed:" in first
    for text in (first, planned.text("yard/a/error.txt")):
        assert "inputs/yard/a.csv" in text
        assert "P22" in text
    # Its stays.csv was written before the fault, and must not be left.
    assert_failed_with_old_plan(planned, "yard/b")
    assert "results/yard/b/logs/render.log" in first
    assert "Traceback" in planned.text("yard/b/logs/render.log")
    assert set(planned.places("yard/c")) == {"1", "2", "3"}
    assert planned.names("yard/d") == {"last-good"}
    assert "OLD PLAN" in planned.text("yard/d/last-good/plan.txt")
    assert "results/yard/d: This case is no longer in inputs/" in first
    assert set(planned.statuses()) == {"yard/a", "yard/b", "yard/c"}
    assert "yard/a is not accepted. It failed" in planned.expect(1, "accept", "yard/a")

    # Another case's run neither hides the failures nor is failed by them.
    planned.expect(0, "run", "yard/c")
    assert_failed_with_old_plan(planned, "yard/a")
    assert "P22" in planned.text("summary.csv")

    untouched = planned.stamps("yard/c")
    second = planned.expect(1, "run", "--strict", faults={"analyse yard/b": "crash"})

    assert "yard/a failed:" in second
    assert "stopped before the analyse stage finished" in planned.text("yard/b/error.txt")
    assert "killed by signal 9" in planned.text("yard/b/error.txt")
    assert_failed_with_old_plan(planned, "yard/a")
    assert_failed_with_old_plan(planned, "yard/b")
    assert planned.stamps("yard/c") == untouched

    planned.write("inputs/yard/a.csv", BLOCKS)
    planned.expect(0, "run", "yard/a")

    assert planned.places("yard/a") == PLACES
    assert not planned.names("yard/a") & {"error.txt", "last-good"}
    assert planned.statuses() == {"yard/a": "optimal", "yard/b": "failed", "yard/c": "optimal"}


def test_a_forced_rerun_that_fails_keeps_the_old_plan(planned):
    forced = ("run", "yard/b", "--", "--forcerun", "solve")
    planned.expect(1, *forced, faults={"solve yard/b": "raise"})

    assert_failed_with_old_plan(planned, "yard/b")


def test_a_deleted_depot_file_fails_its_cases(planned):
    (planned.path / "inputs/yard/depot.yaml").unlink()

    for _night in range(2):
        assert "inputs/yard/depot.yaml: This file is missing" in planned.expect(1, "run")
        assert_failed_with_old_plan(planned, "yard/b")


def test_removing_every_case_leaves_no_current_result(planned):
    for table in planned.path.glob("inputs/yard/*.csv"):
        table.unlink()
    shutil.copytree(planned.result("yard/a"), planned.result("yard/my-copy"))

    assert "There is no case" in planned.expect(2, "run")
    assert not planned.result("summary.csv").exists()
    assert planned.names("yard/a") == {"last-good"}
    assert planned.places("yard/my-copy") == PLACES


def test_a_damaged_result_is_neither_current_nor_kept(planned):
    planned.write("results/yard/b/stays.csv", "block,place,from,to\n1,S")

    assert "edited or removed" in planned.expect(1, "accept", "yard/b")
    planned.expect(0, "run", "yard/a")
    assert planned.statuses()["yard/b"] != "optimal"
    assert not planned.names("yard/b") & {"stays.csv", "last-good"}


def forbid(monkeypatch, folder, listing, entering):
    """As its permissions would, which do not bind root."""

    def is_denied(name, path):
        if isinstance(path, int):
            return False
        if name in ("listdir", "access") and Path(path) == Path(folder):
            return listing or name == "access"
        return entering and str(path).startswith(f"{folder}/")

    def guarded(name, real):
        def call(path=".", *arguments, **options):
            if not is_denied(name, path):
                return real(path, *arguments, **options)
            if name == "access":
                return False
            raise PermissionError(13, "Permission denied", str(path))

        return call

    for name in ("listdir", "stat", "lstat", "access"):
        monkeypatch.setattr(os, name, guarded(name, getattr(os, name)))


@pytest.mark.parametrize(("listing", "entering"), [(True, True), (True, False), (False, True)])
def test_an_unreadable_depot_fails_only_its_own_cases(planned, monkeypatch, listing, entering):
    planned.add_case("other/a")
    forbid(monkeypatch, "inputs/yard", listing, entering)
    outcomes = planned.plan_here()
    assert not outcomes["other/a"].failed
    (problem,) = outcomes["yard/a"].problems
    assert str(problem).startswith("inputs/yard: This folder cannot be read.")
    assert planned.statuses()["yard/a"] == "failed"
    assert planned.places("yard/a/last-good") == PLACES


@pytest.mark.parametrize("name", ["inputs/new", "inputs/yard/old"])
def test_an_unreadable_folder_with_no_results_is_listed(planned, monkeypatch, name):
    planned.write(f"{name}/a.csv", BLOCKS)
    forbid(monkeypatch, name, listing=True, entering=True)
    assert not any(outcome.failed for outcome in planned.plan_here().values())
    page = planned.text("index.html")
    assert name in page and "This folder cannot be read." in page


def test_an_unreadable_depot_is_not_said_to_be_missing(planned, monkeypatch):
    planned.add_case("new/a")
    forbid(monkeypatch, "inputs/new", listing=True, entering=True)
    with pytest.raises(InputError, match="inputs/new: This folder cannot be read"):
        planned.invoke("run", "new")

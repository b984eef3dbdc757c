import csv
import re
import shutil
from dataclasses import replace

import pytest

from shuntplan._reports.summary import summary_rows, write_summary
from shuntplan.model.problems import Problem
from shuntplan.model.results import Outcome
from tests.reports.examples import crossing, every_extension, rendered
from tests.support.builders import EXPECTED, accept, make_plan

PROBLEMS = (Problem("a", "=cmd() is <b>odd</b>."), Problem("b", "Second.", file="f", hint="Mend."))
OUTCOMES = [
    Outcome("a/fine #1"),
    Outcome("b/changed"),
    Outcome("c/unparked"),
    Outcome("d/left out", failed=True, pending=True),
    Outcome("=e/failed", failed=True, problems=PROBLEMS, last_good="2027-01-02 03:04"),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    results = tmp_path_factory.mktemp("results")
    case, plan = crossing()
    before = accept(case.blocks, make_plan("12 S1 8:00 12:00", "14 S2 8:09 11:00"))
    rendered(results / "a/fine #1", case, plan)
    rendered(results / "b/changed", replace(case, accepted=before), plan)
    rendered(results / "c/unparked", *every_extension(), assignments=None)
    write_summary(results, OUTCOMES)
    return results


def test_the_table_has_the_published_columns_and_no_formula(results):
    with (results / "summary.csv").open(encoding="utf-8") as file:
        fine, changed, unparked, pending, failed = csv.DictReader(file)
    assert list(fine)[:11] == ["case", "status", *list(EXPECTED["BA/weekday"])[1:10]]
    assert (fine["changes"], changed["changes"], changed["timetable_changes"]) == ("", "1", "0")
    figures = (
        "status",
        "blocks",
        "objective",
        "unparked",
        "moves",
        "platform_nights",
        "assignments",
    )
    assert [unparked[name] for name in figures] == ["optimal", "9", "1607", "1", "1", "1", ""]
    assert pending["status"] == "not planned"
    assert {name: value for name, value in failed.items() if value} == {
        "case": "'=e/failed",
        "status": "failed",
        "error": "'=cmd() is <b>odd</b>. (and 1 more)",
    }


def test_the_index_puts_the_urgent_cases_first(results):
    page = (results / "index.html").read_text()
    assert re.findall(r'<th scope="row"><a href="./([^"]*)/plan.html"', page) == [
        *("%3De/failed", "c/unparked", "d/left%20out", "b/changed", "a/fine%20%231")
    ]
    assert "<b>odd" not in page


def test_only_a_case_with_an_old_plan_links_to_one(results):
    failed, pending = ((results / c / "plan.html").read_text() for c in ("=e/failed", "d/left out"))
    assert all(text in failed for text in ("last-good/plan.html", "Second.", "Mend.", "2027-01-02"))
    assert "not planned" in pending
    assert "last-good/plan.html" not in pending


@pytest.mark.parametrize("lost", [["digest"], ["case", "analysis", "solution"]])
def test_a_row_needs_either_the_digest_or_the_plan(results, tmp_path, lost):
    shutil.copytree(results / "c", tmp_path / "c")
    for name in lost:
        (tmp_path / f"c/unparked/.work/{name}.json").unlink()
    assert summary_rows(tmp_path, OUTCOMES[2:3]) == summary_rows(results, OUTCOMES[2:3])


def test_a_file_that_matches_no_case_turns_the_index_red(results, tmp_path):
    shutil.copytree(results / "a", tmp_path / "a")
    stray = Problem("unused-file", "It matches <no> case.", file="config/overrides/a/nite.yaml")
    write_summary(tmp_path, OUTCOMES[:1], [stray])
    page = (tmp_path / "index.html").read_text()
    assert 'class="verdict bad"' in page and "1 fully parked; 1 file not used" in page
    assert stray.file in page and "It matches &lt;no&gt; case." in page

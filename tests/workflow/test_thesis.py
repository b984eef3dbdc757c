"""The real workflow reproduces the published figures of all 17 cases."""

import csv
import shutil
from contextlib import chdir

import shuntplan
from shuntplan._formats.case import read_case
from shuntplan._formats.tables.stays import read_plan
from shuntplan.check import check_plan
from tests.workflow.folders import REPO


def test_all_cases_match_the_thesis(empty):
    with (REPO / "tests/data/thesis/expected.csv").open() as file:
        expected = {row["case"]: row for row in csv.DictReader(file)}
    # The checkout's own results save time. Their fingerprints have stale ones planned again.
    for depot in {case.partition("/")[0] for case in expected}:
        for part in ("inputs", "config/overrides", "results"):
            if (REPO / part / depot).exists():
                shutil.copytree(REPO / part / depot, empty.path / part / depot)
    shutil.copy(REPO / "config/config.yaml", empty.path / "config")
    columns = list(expected["BA/weekday"])
    columns = columns[columns.index("blocks") : columns.index("equal_plans") + 1]

    empty.expect(0, "run", "--cores", 2)

    summary = {row["case"]: row for row in empty.rows("summary.csv")}
    assert len(expected) == 17
    assert empty.statuses() == dict.fromkeys(expected, "optimal")
    for case, row in expected.items():
        given = {column: row[column] for column in columns if row[column]}
        found = empty.json(f"{case}/feasibility.json") | empty.json(f"{case}/summary.json")
        found["unparked"] = len(found["unparked"])
        assert {column: str(found[column]) for column in given} == given, case
        assert {column: summary[case][column] for column in given} == given, case
        assert (found["status"], found["bound"]) == ("optimal", found["objective"]), case
        assert broken_rules(empty, case) == [], case

    for case in ("KL/weekend", "FM/weekday", "HI/weekday"):
        files = (
            f"inputs/{case[:2]}/depot.yaml",
            f"inputs/{case}.csv",
            f"config/overrides/{case}.yaml",
        )
        with chdir(empty.path):
            shuntplan.plan(shuntplan.load(*files)).write("in memory")
        for name in ("stays.csv", "summary.json", "decisions.yaml", "plan.txt"):
            in_memory = (empty.path / "in memory" / name).read_text(encoding="utf-8")
            assert in_memory == empty.text(f"{case}/{name}"), (case, name)

    # KJ/weekend leaves two blocks unparked.
    empty.expect(3, "run", "--strict")
    empty.expect(0, "run", "--strict", "KL", "KJ/weekday")


def broken_rules(folder, name):
    blocks = folder.path / f"inputs/{name}.csv"
    overrides = folder.path / f"config/overrides/{name}.yaml"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks, overrides=overrides)
    problems = check_plan(case, read_plan(case, folder.result(f"{name}/stays.csv")))
    return [problem for problem in problems if problem.severity == "error"]

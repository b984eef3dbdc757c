"""The real workflow reproduces the published figures of all 17 cases."""

import csv
import shutil

from shuntplan.check import check_plan
from shuntplan.parse import read_case, read_plan
from tests.workflow.folders import REPO


def test_all_cases_match_the_thesis(empty):
    shutil.copytree(REPO / "inputs", empty.path / "inputs")
    shutil.copytree(REPO / "config/overrides", empty.path / "config/overrides")
    with (REPO / "tests/data/thesis/expected.csv").open() as file:
        expected = {row["case"]: row for row in csv.DictReader(file)}
    columns = list(expected["BA/weekday"])
    columns = columns[columns.index("blocks") : columns.index("equal_plans") + 1]

    output = empty.expect(0, "run", "--cores", 2)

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
        assert f"{case} planned" in output
    assert "jobid" not in output
    assert "jobid" in empty.text("run.log")

    # KJ/weekend leaves two blocks unparked.
    empty.expect(3, "run", "--strict")
    empty.expect(0, "run", "--strict", "KL", "KJ/weekday")


def broken_rules(folder, name):
    blocks = folder.path / f"inputs/{name}.csv"
    overrides = folder.path / f"config/overrides/{name}.yaml"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks, overrides=overrides)
    problems = check_plan(case, read_plan(case, folder.result(f"{name}/stays.csv")))
    return [problem for problem in problems if problem.severity == "error"]

"""No file of the user's is replaced or removed, and none that is meant for a plan is ignored."""

from contextlib import chdir

import pytest

from shuntplan._workflow.accept import accept
from shuntplan._workflow.cases import find_cases
from shuntplan._workflow.strays import stray_files
from shuntplan.model.problems import InputError
from tests.workflow.folders import BLOCKS, PLACES

CASES = ["yard/night", "yard/weekend", "north/week-01", "north/week-02", "solo/main"]


@pytest.mark.parametrize(
    ("file", "failing"),
    [
        ("config/overrides/yard/nigth.yaml", ["yard/night"]),
        ("config/overrides/yard/Night.YAML", ["yard/night"]),
        ("config/overrides/yard/night.yml", ["yard/night"]),
        ("config/overrides/yard/night.yaml.txt", ["yard/night"]),
        ("config/overrides/yard/night.ymal", ["yard/night"]),
        ("config/overrides/yard/night,yaml", ["yard/night"]),
        ("config/overrides/yard/nigth.txt", ["yard/night"]),
        ("config/overrides/yard/christmas.yam", []),
        ("configs/overrides/yard/night.yaml", ["yard/night"]),
        ("configs/config.yaml", CASES),
        ("overrides.yaml", CASES),
        ("config/overrides/yard/night", ["yard/night"]),
        ("config/overrides/yard/night - Copy.yaml", ["yard/night"]),
        ("config/overrides/yrad/night.yaml", ["yard/night"]),
        ("config/overrides/night.yaml", ["yard/night"]),
        ("config/overrides/yard-night.yaml", ["yard/night"]),
        ("config/overrides/yard.yaml", ["yard/night", "yard/weekend"]),
        ("config/overrides/north/week2.yaml", ["north/week-02"]),
        ("config/overrides/north/week-03.yaml", []),
        ("config/overrides/yard/christmas.yaml", []),
        ("config/overrides/solo/closures.yaml", ["solo/main"]),
        ("config/override/yard/night.yaml", ["yard/night"]),
        ("config/yard/night.yaml", ["yard/night"]),
        ("config/night.yaml", ["yard/night"]),
        ("overrides/yard/night.yaml", ["yard/night"]),
        ("inputs/yard/night.yaml", ["yard/night"]),
        ("inputs/yard/overrides.yaml", ["yard/night", "yard/weekend"]),
        ("inputs/yard/depot.yml", ["yard/night", "yard/weekend"]),
        ("config/config.yml", CASES),
        ("config.yaml", CASES),
        ("inputs/night.csv", []),
    ],
)
def test_a_stray_file_is_an_error_and_fails_the_cases_that_it_may_be_for(empty, file, failing):
    for case in CASES:
        empty.add_case(case)
    empty.write(file, "closed: [S1]\n")

    with chdir(empty.path):
        cases = find_cases()
        found = [(s.problem.file, s.problem.severity) for s in stray_files(cases, True)]

    assert found == [(file, "error")]
    assert {name for name, case in cases.items() if case.problems} == set(failing)


@pytest.mark.parametrize(
    ("name", "fails"), [("weekend", False), ("weekday-17", False), ("weekdya", True)]
)
def test_a_case_with_its_own_override_file_fails_only_for_a_slip(empty, name, fails):
    empty.add_case("yard/weekday", overrides="seed: 1\n")
    empty.write(f"config/overrides/yard/{name}.yaml", "closed: [S1]\n")

    with chdir(empty.path):
        assert bool(find_cases()["yard/weekday"].problems) == fails
        assert len(stray_files(["yard/weekday"], True)) == 1


def test_a_period_may_be_named_like_the_files_of_config(empty):
    for name in ("accepted", "config"):
        empty.add_case(f"yard/{name}")
    empty.write("config/config.yaml", "seed: 1\n")
    empty.write("config/accepted/yard/config.yaml", "")

    with chdir(empty.path):
        assert stray_files(find_cases(), True) == []


def test_what_ifs_notes_and_backups_are_no_strays(empty):
    empty.add_case("yard/night", overrides="closed: [S1]\n")
    for file in (
        *("config/a.yaml", "config/what-if/night.yaml", "shut.yaml", "inputs/yard/notes.txt"),
        *("config/overrides/README.md", "config/overrides/yard/notes.txt"),
        *("config/accepted/yard/old.yaml", "config/overrides/yard/night.yaml.off"),
        *("inputs/yard/night.csv.bak", "inputs/yard/depot-2026.yaml", "inputs/yard/map.osm"),
    ):
        empty.write(file, "closed: [S1]\n")

    with chdir(empty.path):
        assert list(find_cases()) == ["yard/night"]
        assert stray_files(["yard/night"], True) == []


@pytest.mark.parametrize(
    ("file", "case"),
    [("day.ods", "day"), ("day.txt", "day"), ("day.csv.gz", "day"), ("night.passing.xls", "night")],
)
def test_a_table_that_cannot_be_read_fails_its_case(empty, file, case):
    empty.add_case("yard/night")
    empty.write(f"inputs/yard/{file}", BLOCKS.replace(",", "\t").encode("utf-16"))

    with chdir(empty.path):
        failing = {name: one.problems for name, one in find_cases().items() if one.problems}

    assert list(failing) == [f"yard/{case}"]
    assert file in str(failing[f"yard/{case}"][0])


def test_a_stray_file_fails_a_run_that_has_every_plan(planned):
    planned.write("config/overrides/yard/christmas.yaml", "closed: [S1]\n")

    result = planned.invoke("run")

    assert result.exit_code == 1
    assert "christmas.yaml" in result.stderr
    assert "christmas.yaml" in planned.text("index.html")


def test_a_profile_that_nobody_named_is_not_used_and_no_plan_is_no_success(empty):
    empty.add_case("yard/night", overrides="moves: [{block: 4, at: 2027-03-01 23:05}]\n")
    empty.write("profiles/default/config.yaml", "touch: true\n")

    assert "yard/night has no plan" in empty.expect(1, "run", "--", "--until", "parse")
    output = empty.expect(0, "run")

    warnings = empty.json("yard/night/summary.json")["warnings"]
    assert warnings
    assert all(warning in output for warning in warnings)


def test_other_folders_and_files_in_results_are_left_alone(planned):
    mine = [
        f"results/{folder}/{name}"
        for folder in ("survey/2026", "yard/new")
        for name in ("plan.xlsx", "summary.json", "error.txt", "provenance.json")
    ]
    mine += ["results/survey/2026/.work/x", "results/yard/a/last-good/notes.txt"]
    mine += ["results/yard/a/mine.parquet", "results/yard/a/.notes.part"]
    mine += [".snakemake/locks/0.output.lock"]
    for file in mine:
        planned.write(file, "mine")
    planned.add_case("yard/new")
    planned.write("inputs/yard/a.csv", "no table")
    assert planned.plan_here()["yard/a"].failed
    planned.add_case("yard/a")

    outcomes = planned.plan_here()

    assert [case for case, outcome in outcomes.items() if outcome.failed] == ["yard/new"]
    assert "did not write this file" in str(outcomes["yard/new"].problems[0])
    assert [(planned.path / file).read_text() for file in mine] == ["mine"] * len(mine)
    assert "plan.html" not in planned.names("yard/new")


def test_another_programs_results_folder_is_refused(empty):
    empty.add_case("yard/night")
    empty.write("results/summary.csv", "mine")

    with pytest.raises(InputError, match=r"summary\.csv: shuntplan did not write"):
        empty.plan_here()
    assert empty.text("summary.csv") == "mine"


def test_a_result_that_was_edited_by_hand_is_kept(planned):
    planned.write("results/yard/b/plan.txt", "with my notes")

    planned.plan_here()

    (kept,) = planned.result("yard/b").glob("plan.edited-*.txt")
    assert kept.read_text() == "with my notes"


@pytest.mark.parametrize("name", ["stays.csv", "last-good/plan.txt", "last-good/plan.xlsx"])
def test_what_was_made_by_hand_while_a_case_failed_is_kept(planned, name):
    planned.write("inputs/yard/b.csv", "no table")
    planned.plan_here()
    planned.write(f"results/yard/b/{name}", "for tonight")
    planned.add_case("yard/b")

    assert not planned.plan_here()["yard/b"].failed

    (kept,) = planned.result("yard/b").rglob("*.edited-*")
    assert kept.read_text().endswith("for tonight")


def test_a_failed_export_leaves_the_good_plan_and_cannot_be_accepted(planned):
    planned.write("inputs/yard/b.csv", BLOCKS.splitlines(True)[0])

    assert planned.plan_here()["yard/b"].failed
    assert planned.places("yard/b/last-good") == PLACES
    with chdir(planned.path), pytest.raises(InputError, match="It failed"):
        accept(find_cases()["yard/b"])


def test_a_plan_that_ignored_an_override_file_cannot_be_accepted(planned):
    planned.plan_here(use_overrides=False)

    with chdir(planned.path):
        accept(find_cases()["yard/b"])  # which has none
        with pytest.raises(InputError, match="--no-overrides"):
            accept(find_cases()["yard/c"])


@pytest.mark.parametrize("out", ["inputs/yard/a.csv", "results/yard/a/plan.html"])
def test_compare_replaces_only_its_own_page(planned, out):
    what_if, before = planned.write("shut.yaml", "closed: [S2]\n"), (planned.path / out).read_text()

    with pytest.raises(InputError, match="did not write this file"):
        planned.invoke("compare", "yard/a", what_if, "--out", out)
    assert (planned.path / out).read_text() == before
    for _again in range(2):
        assert planned.invoke("compare", "yard/a", what_if, "--out", "page.html").exit_code == 0

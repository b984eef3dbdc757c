"""Each stage is redone for its own reasons, and then so are those after it."""

from contextlib import chdir

import pytest

from shuntplan._workflow import failures, fingerprints, provenance
from shuntplan._workflow.accept import accept
from shuntplan._workflow.cases import find_cases
from shuntplan.model.problems import InputError
from tests.workflow.folders import BLOCKS, PLACES

ONE_FILE_OF = {
    "parse": "blocks.parquet",
    "analyse": "decisions.yaml",
    "enumerate": "assignments.parquet",
    "solve": "stays.csv",
    "render": "plan.html",
}


def redone(folder, case):
    before = folder.stamps(case)
    assert not folder.plan_here(case)[case].failed
    after = folder.stamps(case)
    paths = {stage: folder.result(f"{case}/{name}") for stage, name in ONE_FILE_OF.items()}
    return [stage for stage, path in paths.items() if before.get(path) != after[path]]


@pytest.fixture
def upgrade(monkeypatch):
    def to_new_version(library):
        assert library in fingerprints.versions()
        monkeypatch.setitem(fingerprints.versions(), library, "9999")
        fingerprints.fingerprints.cache_clear()

    yield to_new_version
    fingerprints.fingerprints.cache_clear()


@pytest.mark.parametrize(
    ("library", "stages"),
    [
        ("snakemake", []),
        ("xlsxwriter", ["render"]),
        ("highspy", ["analyse", "enumerate", "solve", "render"]),
        ("tzdata", [*ONE_FILE_OF]),
    ],
)
def test_an_upgraded_library(planned, upgrade, library, stages):
    upgrade(library)

    assert redone(planned, "yard/b") == stages
    assert redone(planned, "yard/b") == []
    assert "last-good" not in planned.names("yard/b")


def test_a_damaged_result_is_made_again_by_its_stage(planned):
    planned.write("results/yard/b/stays.csv", "block,place,from,to\n")

    assert redone(planned, "yard/b") == ["solve", "render"]
    assert planned.places("yard/b") == PLACES


def test_only_new_planning_software_keeps_a_plan_from_being_accepted(planned, upgrade):
    with chdir(planned.path):
        upgrade("jinja2")
        assert accept(find_cases()["yard/a"]) == "config/accepted/yard/a.yaml"
        upgrade("numba")
        with pytest.raises(InputError, match="another version"):
            accept(find_cases()["yard/b"])


def test_two_lists_are_one_case_that_depends_on_both(planned):
    header = "block,type,size,time,platform\n"
    planned.write("inputs/yard/n.arrivals.csv", header + "u,A,4,2027-03-01 20:00,P1\n")
    for hour in ("05:00", "06:00"):
        planned.write("inputs/yard/n.departures.csv", header + f"u,A,4,2027-03-02 {hour},P1\n")

        assert [case for case in planned.plan_here() if "/n" in case] == ["yard/n"]
        assert planned.rows("yard/n/stays.csv")[0]["to"] == f"2027-03-02 {hour}"


def test_a_case_depends_on_the_plan_that_it_carries_from(empty):
    header = "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform\n"
    empty.add_case("yard/one", header + "u,A,4,2027-03-01 20:00,P1,,\n")
    night = header + "v,A,4,2027-03-08 20:00,P1,2027-03-09 06:00,P1\n"
    empty.add_case("yard/two", night, "carry_from: one\n")
    assert empty.plan_here()["yard/two"].failed  # nothing is accepted yet

    for track in ("S3", "S2"):
        empty.write("config/overrides/yard/one.yaml", f"park: {{u: {track}}}\n")
        empty.plan_here("yard/one")
        with chdir(empty.path):
            accept(find_cases()["yard/one"])
            assert not provenance.is_current(find_cases()["yard/two"])
        empty.plan_here("yard/two")

        assert empty.places("yard/two")["u"] == track


def test_periods_that_their_override_files_join_are_planned_without_overrides(empty):
    empty.add_case("yard/one")
    empty.add_case("yard/two", BLOCKS.replace("-03-0", "-04-0"), "carry_from: one\n")

    outcomes = empty.plan_here(use_overrides=False)

    assert [outcome.problems for outcome in outcomes.values()] == [(), ()]
    assert empty.places("yard/two") == PLACES


def test_a_failure_is_forgotten_when_the_accepted_plan_is_mended(planned):
    """Or `watch` would not plan the case again."""
    accepted = planned.write("config/accepted/yard/b.yaml", "x: [")
    assert planned.plan_here()["yard/b"].failed

    with chdir(planned.path):
        assert failures.recorded(find_cases()["yard/b"])
        accepted.unlink()
        assert not failures.recorded(find_cases()["yard/b"])

"""Usage, exit codes, and the commands other than `run` and `accept`."""

import pytest

from shuntplan import __version__
from tests.workflow.folders import BLOCKS, DEPOT, REPO

STAYS = """\
block,place,from,to
1,S1,2027-03-01 20:00,2027-03-02 06:00
2,S1,2027-03-01 21:00,2027-03-02 05:00
3,S2,2027-03-01 22:00,2027-03-02 08:00
4,S2,2027-03-01 23:00,2027-03-02 07:00
"""


def test_help_and_version(empty):
    assert empty.expect(0, "--version") == f"shuntplan {__version__}\n"
    commands = empty.expect(0, "--help").partition("Commands:")[2].split()
    assert {"run", "check", "init", "accept", "import", "study"} <= set(commands)
    assert {"compare", "watch", "serve", "verify", "draw"} <= set(commands)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "yard/nigth"], "Did you mean yard/night?"),
        (["accept", "Yard"], "Did you mean yard?"),
        (["watch", "yard/day"], "no case or depot 'yard/day'"),
        (["compare", "yard/night", "no.yaml"], "no.yaml"),
        (["run", "--cores", "0"], "--cores"),
        (["run", "--directory", "nowhere"], "does not exist"),
        (["run", "--directory", "inputs"], "shuntplan init"),
        (["check", "inputs/yard/depot.yaml", "inputs/yard/night.csv", "no.csv"], "no.csv"),
        (["study", "crossings", "inputs/yard/depot.yaml", "--size", "big"], "not a number"),
    ],
)
def test_wrong_usage_exits_with_2_and_writes_nothing(empty, arguments, message):
    empty.add_case("yard/night")
    before = set(empty.path.rglob("*"))

    assert message in empty.expect(2, *arguments)
    assert set(empty.path.rglob("*")) == before


def test_an_option_that_snakemake_refuses(planned):
    assert "--no-such-option" in planned.expect(2, "run", "--", "--no-such-option")
    assert set(planned.statuses().values()) == {"optimal"}


def test_init_overwrites_nothing(empty):
    empty.write("config/config.yaml", "seed: 7\n")

    assert "config.yaml exists" in empty.expect(2, "init", ".")
    assert (empty.path / "config/config.yaml").read_text() == "seed: 7\n"
    assert not (empty.path / "inputs").exists()


def check(folder, code, stays, *options, depot=DEPOT, blocks=BLOCKS):
    files = {"depot.yaml": depot, "blocks.csv": blocks, "stays.csv": stays}
    return folder.expect(code, "check", *map(folder.write, files, files.values()), *options)


def test_check_gives_the_cost_and_counts_moves_as_pinned(empty):
    moved = STAYS.replace(
        "4,S2,2027-03-01 23:00,", "4,S2,2027-03-01 23:00,2027-03-01 23:05\n4,S3,2027-03-01 23:05,"
    )

    output = check(empty, 0, moved)

    assert "The plan is valid, with 1 warning." in output  # the move is close to an arrival
    assert "Cost: 6 (penalties 3, tracks 3)" in output


def test_check_lists_every_broken_rule(empty):
    output = check(empty, 1, STAYS.replace("S2", "S1"))

    assert "not valid" in output
    assert "capacity" in output
    assert len({line.split()[1] for line in output.splitlines() if line.startswith("error")}) > 1


def test_check_reads_settings_from_a_file(empty):
    depot = DEPOT.replace("P2: {capacity: 0}", "P2: {capacity: 4}")
    stays = STAYS.replace("4,S2", "4,P2")
    longer = empty.write("longer.yaml", "night_window: {from: 22:30, to: 07:30}\n")

    assert "night" in check(empty, 1, stays, depot=depot)
    assert "platforms 500" in check(empty, 0, stays, "--config", longer, depot=depot)
    assert "platforms 500" in check(empty, 0, stays, "--overrides", longer, depot=depot)


def test_check_reports_a_file_that_it_cannot_read(empty):
    assert "blocks.csv" in check(empty, 1, STAYS, blocks=BLOCKS.replace("4.5", "long"))


def test_import_reports_a_broken_file(empty):
    broken = empty.write("location.json", "{")

    assert "location.json" in empty.expect(1, "import", "robust-rail", broken, broken)
    assert not (empty.path / "inputs").exists()


def test_import_makes_a_case(empty):
    source = REPO.parent / "shared/robust-rail/a"
    if not source.is_dir():
        pytest.skip("the robust-rail files are not beside the checkout")
    scenario = source / "scenario_KleineBinckhorst_6t_custom_example3.json"

    empty.expect(0, "import", "robust-rail", source / "location.json", scenario, "-d", "dutch")

    assert len(list(empty.path.glob("dutch/inputs/*/*.csv"))) == 1


def test_study_prints_a_table_and_writes_files(empty):
    depot = empty.write("depot.yaml", DEPOT)

    output = empty.expect(0, "study", "crossings", depot, "--blocks", 3, "--out", "study")

    assert "crossings" in output.lower()
    assert list(empty.path.glob("study/*.csv"))

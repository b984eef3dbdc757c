"""`shuntplan.load`, `plan` and `replay`."""

import doctest
import io
import json
import subprocess
import sys
from contextlib import chdir
from dataclasses import replace

import pandas as pd
import pytest
import yaml

import shuntplan
from shuntplan._solving.deadline import WORK_ONLY
from shuntplan._workflow.paths import PROVENANCE
from tests.workflow.folders import BLOCKS, DEPOT, REPO, SWITCHED_BLOCKS, SWITCHED_DEPOT, Folder

# The clock is in provenance.json and in the workbook's properties.
REPEATABLE = (".csv", ".json", ".yaml", ".txt", ".html", ".parquet")


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def test_the_manuals_examples(monkeypatch):
    monkeypatch.chdir(REPO)

    outcome = doctest.testfile("docs/python.md", module_relative=False)

    assert (outcome.failed, outcome.attempted > 15) == (0, True)


def test_importing_loads_no_library():
    code = "import sys; old = set(sys.modules); import shuntplan; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=REPO, text=True).split()

    assert [x for x in loaded if x.split(".")[0] not in sys.stdlib_module_names] == ["shuntplan"]


@pytest.mark.parametrize("add", [Folder.add_case, Folder.add_switched_case])
def test_a_result_writes_the_files_that_the_workflow_does(tmp_path, add, monkeypatch):
    monkeypatch.setenv(WORK_ONLY, "1")
    folder = Folder(tmp_path)
    add(folder, "yard/a", overrides="matching: free\n")
    folder.plan_here()

    with chdir(tmp_path):
        files = ("inputs/yard/depot.yaml", "inputs/yard/a.csv", "config/overrides/yard/a.yaml")
        result = shuntplan.plan(shuntplan.load(*files))
        result.write("mine")

    names = {path.name for path in (tmp_path / "mine").iterdir()}
    assert names == folder.names("yard/a") - {PROVENANCE}
    for name in (name for name in names if name.endswith(REPEATABLE)):
        assert (tmp_path / "mine" / name).read_bytes() == folder.result(
            f"yard/a/{name}"
        ).read_bytes()
    assert result.summary == json.loads(folder.text("yard/a/summary.json"))
    assert result.stays.to_csv(index=False) == folder.text("yard/a/stays.csv")


def test_a_result_replaces_and_removes_only_what_a_result_wrote(tmp_path):
    fixed, free = (
        shuntplan.plan(shuntplan.load(yaml.safe_load(DEPOT), frame(BLOCKS), {"matching": matching}))
        for matching in ("fixed", "free")
    )
    table = tmp_path / "timetable.csv"
    free.write(tmp_path)
    assert table.exists()
    fixed.write(tmp_path)
    assert not table.exists()

    table.write_text("mine")
    fixed.write(tmp_path)
    with pytest.raises(shuntplan.InputError, match=r"timetable\.csv: This file is not as"):
        free.write(tmp_path)
    assert table.read_text() == "mine"


@pytest.mark.parametrize(
    "options", [{}, {"dtype": str}, {"parse_dates": ["arrival_time", "departure_time"]}]
)
def test_a_dict_and_a_frame_give_the_case_that_files_do(tmp_path, options):
    folder = Folder(tmp_path)
    paths = folder.write("yard/depot.yaml", DEPOT), folder.write("yard/a.csv", BLOCKS)

    loaded = shuntplan.load(yaml.safe_load(DEPOT), frame(BLOCKS, **options), name="yard/a")

    assert loaded == shuntplan.load(*paths)
    assert isinstance(loaded, shuntplan.Case)


def test_exchanged_and_unparked_blocks_replay_as_valid():
    blocks = frame(BLOCKS.replace("02 06:00", "02 04:00"))  # 1 must take the departure of 2
    settings = {"matching": "free", "closed": ["S2", "S3"], "automatic": False}
    case = shuntplan.load(yaml.safe_load(DEPOT), blocks.assign(size=[4, 4, 9, 9]), settings)

    result = shuntplan.plan(case)

    assert (result.unparked, result.complete) == (["3", "4"], False)
    assert len(result.summary["exchanges"]) == 2
    assert list(result.stays.place.isna()) == [False, False, True, True]
    assert shuntplan.replay(case, result.stays) == shuntplan.replay(case, result) == []
    assert result.actions.empty


def test_a_shunting_plan_has_actions_that_replay():
    depot, blocks = yaml.safe_load(SWITCHED_DEPOT), frame(SWITCHED_BLOCKS)
    case = shuntplan.load(depot, blocks, {"time_limit": 0.5})

    result = shuntplan.plan(case)

    assert result.complete
    assert shuntplan.replay(case, result.actions) == []
    assert shuntplan.replay(case, result.actions.query("action != 'reverse'")) != []
    assert "<iframe" in result._repr_html_()


def test_a_name_stays_text_in_frames_and_in_the_notebook():
    names = ["=1+1", "<script>alert(1)</script>", "07", "NA"]
    case = shuntplan.load(yaml.safe_load(DEPOT), frame(BLOCKS).assign(block=names))

    result = shuntplan.plan(case)

    assert list(result.stays.block) == names
    assert shuntplan.replay(case, result.stays) == []
    assert "<script>" not in result._repr_html_()


@pytest.mark.parametrize(
    "change",
    [
        {"depot": "nowhere.yaml"},
        {"depot": None},
        {"depot": {}},
        {"depot": {"platforms": {"P1": 3}, "tracks": []}},
        {"blocks": "nowhere.csv"},
        {"blocks": None},
        {"blocks": pd.DataFrame()},
        {"blocks": frame(BLOCKS).drop(columns="size")},
        {"blocks": frame(BLOCKS).assign(arrival_platform=None)},
        {"settings": {"park": {9: "S1"}}},
        {"settings": {"time_limit": float("nan")}},
        {"settings": ["automatic"]},
    ],
)
def test_bad_input_raises_input_error(change):
    with pytest.raises(shuntplan.InputError) as caught:
        shuntplan.load(**{"depot": yaml.safe_load(DEPOT), "blocks": frame(BLOCKS)} | change)

    assert caught.value.problems


def test_a_case_that_is_changed_in_code_checks_itself():
    case = shuntplan.load(yaml.safe_load(DEPOT), frame(BLOCKS))

    with pytest.raises(shuntplan.InputError, match="P1"):
        replace(case, depot=replace(case.depot, platforms={}))
    with pytest.raises(TypeError, match="not a str"):
        shuntplan.plan("inputs/yard/a.csv")

"""Dicts and DataFrames give the case, the plan and the problems that files give."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from shuntplan._formats.case import read_case
from shuntplan._formats.tables.stays import read_plan
from shuntplan.check import check_plan
from shuntplan.model.problems import InputError
from tests.formats.files import BLOCKS, DEPOT, HEADER, problems, read, spans, table, write

TIMES = ["arrival_time", "departure_time"]
WITH_GAPS = f"""\
{HEADER},arrival_train,detached,start_track
7,X,2.5,,,2027-03-15 15:00,P1,,,S1
8,X,4,2027-03-15 09:00,P1,,,51,True,
"""


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def refusal(blocks=None, settings=None, depot=None):
    blocks = frame(BLOCKS) if blocks is None else blocks
    with pytest.raises(InputError) as error:
        read_case("tiny/day", depot or yaml.safe_load(DEPOT), blocks, overrides=settings)
    return error.value.problems


@pytest.mark.parametrize(
    "blocks",
    [
        frame(WITH_GAPS),
        frame(WITH_GAPS, dtype=str),
        frame(WITH_GAPS, parse_dates=TIMES, index_col="block"),
        frame(WITH_GAPS, parse_dates=TIMES).convert_dtypes(),
        frame(WITH_GAPS, dtype_backend="pyarrow"),
        frame(WITH_GAPS, dtype={"size": "float32", "type": "category"}).set_axis([9, 9]),
    ],
)
def test_a_frame_gives_the_case_of_its_file(tmp_path, blocks):
    settings = {"park": {np.int64(8): "S2"}, "closed": ("S3",), "automatic": False}
    case = read_case("tiny/day", yaml.safe_load(DEPOT), blocks, overrides=settings)
    overrides = "park: {8: S2}\nclosed: [S3]\nautomatic: false"
    filed = read(tmp_path, blocks=WITH_GAPS, overrides=overrides)
    assert (
        replace(case, pins=replace(case.pins, file=filed.pins.file, text=filed.pins.text)) == filed
    )


def test_two_frames_are_two_lists_and_zones_count():
    times = pd.to_datetime(["2027-03-15 20:00", "2027-03-16 05:00"], utc=True)
    pair = [pd.DataFrame({"type": "X", "size": 4, "time": [t], "platform": "P1"}) for t in times]
    case = read_case("", yaml.safe_load(DEPOT), pair, overrides={"time_zone": "Europe/Oslo"})
    assert spans(case) == ["2027-03-15 21:00|2027-03-16 06:00"]


def test_bad_data_gives_the_problems_of_its_file(tmp_path):
    blocks = BLOCKS.replace("15:00,P1", "15:00,P11").replace("b,X,4", "b,X,-4")
    given = refusal(frame(blocks), {"time_limt": 3})
    filed = problems(tmp_path, blocks=blocks, overrides="time_limt: 3")
    assert [(p.code, p.message, p.hint) for p in given] == [
        (p.code, p.message, p.hint) for p in filed
    ]
    assert [(p.file, p.where) for p in given[:2]] == [
        ("settings", "time_limt"),
        ("blocks", "row 2, departure_platform"),
    ]


def test_what_is_no_table_or_dict_is_refused():
    endless = {}
    endless["weights"] = endless
    assert refusal(blocks=[{"block": "a"}])[0].code == "wrong-shape"
    assert refusal(blocks=pd.DataFrame())[0].code == "no-header"
    assert refusal(depot=[1])[0].code == "wrong-shape"
    assert refusal(settings=endless)[0].code == "too-large"
    assert refusal(settings=yaml.safe_load("day_starts: 20:00"))[0].code == "bad-time"


def test_a_what_if_adds_to_the_override_file(tmp_path):
    files = write(tmp_path, overrides="park: {a: S1}\nclosed: [S3]\nseed: 1\nlocked: [a]")
    asked = {"park": {"b": "S2"}, "seed": 2, "locked": []}
    case = read_case(**files, what_if=asked | {"closed": [{"track": "S2", "from": "Tu 05:30"}]})
    assert (case.pins.park, case.settings.seed) == ({"a": "S1", "b": "S2"}, 2)
    assert [closure.place for closure in case.pins.closed] == ["S3", "S2"]
    assert not case.by_name["a"].locked


def test_a_what_if_replaces_what_is_said_of_the_same_block(tmp_path):
    moves = "moves: [{block: a, at: '11:00'}, {block: b, at: '12:00'}]\nclosed: S3"
    asked = {"moves": {"block": "a", "at": "13:00"}, "closed": ["S3"]}
    pins = read_case(**write(tmp_path, overrides=moves), what_if=asked).pins
    assert [(move.block, move.time % 1440) for move in pins.moves] == [("b", 720), ("a", 780)]
    assert len(pins.closed) == 1


def test_a_plan_shows_its_exchanges_under_free_matching(tmp_path):
    blocks = table("08:00|12:00", "09:00|13:00", "10:00|", "11:00|14:00")
    stays = frame("block,place,from,to\n0,S1,08:00,\n1,S1,09:00,12:00\n2,S2,10:00,14:00\n3,,,\n")
    free = read(tmp_path, blocks=blocks, overrides="matching: free")
    plan = read_plan(free, stays)
    assert plan.departures == {"0": "2", "1": "0", "2": "3", "3": "1"}
    assert check_plan(free, plan) == []
    assert read_plan(read(tmp_path, blocks=blocks), stays).departures == {}
    assert check_plan(free, read_plan(free, stays.replace("14:00", "14:01")))

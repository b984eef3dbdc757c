"""depot.yaml, config.yaml and the settings of an override file."""

import re
from decimal import Decimal

import pytest
from pydantic import BaseModel

from shuntplan._formats.depot.places import DEPOT_KEYS, TRACK_KEYS
from shuntplan._formats.layers import PIN_KEYS
from shuntplan._formats.tables.columns import EVERY_COLUMN
from shuntplan.model.settings import Settings
from tests.formats.files import BLOCKS, DEPOT, HEADER, problems, read, the_problem, warnings
from tests.support.builders import ROOT


def dotted_keys(model=Settings):
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from (f"{name}.{key}" for key in dotted_keys(type(field.default)))
        else:
            yield field.alias or name


def test_yaml_means_what_was_typed(tmp_path):
    case = read(
        tmp_path,
        depot="platforms: {no: {capacity: 010}}\ntracks: {010: {capacity: 8, platforms: [no]}, "
        "10: {capacity: '8,5', platforms: no}}",
        blocks=f"{HEADER}\n010,X,4,08:00,no,15:00,no\nno,X,4,09:00,no,14:00,no\n",
        overrides="automatic: no\npark: {no: 010}\nmoves: [{block: 010, at: 12:30, to: 10}]",
    )
    assert (case.depot.capacity("no"), case.depot.capacity("10")) == (10, Decimal("8.5"))
    assert (case.settings.automatic, case.pins.park) == (False, {"no": "010"})
    assert [(m.block, m.time, m.to) for m in case.pins.moves] == [("010", 750, "10")]


def test_anchors_and_merges_work(tmp_path):
    depot = DEPOT.replace("S1: {", "S1: &long {") + "  S4: {<<: *long, ends: 2, through: yes}\n"
    track = read(tmp_path, depot=depot.replace(": ", ":\u00a0").encode("utf-16")).depot.tracks["S4"]
    assert (track.capacity, track.platforms, track.through) == (8, ("P1", "P2"), True)


def test_settings_merge_key_by_key(tmp_path):
    settings = read(
        tmp_path,
        config="weights: {move: 7, track: 3}\nnight_window: {from: 23:00}\ntime_limit: 2,5",
        overrides="weights: {move: 9}\nnight_window: {to: 7.15}\nsolver: CBC",
    ).settings
    assert (settings.weights.move, settings.weights.track, settings.weights.platform) == (9, 3, 500)
    assert (settings.night_window.start, settings.night_window.end) == (1380, 435)
    assert (settings.time_limit, settings.solver) == (2.5, "cbc")


def test_a_setting_left_empty_gives_a_warning(tmp_path):
    assert warnings(read(tmp_path, overrides="matching:\ndrivers:\nmoves:")) == ["empty-value"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "time_limt: 5",
            "line 1, time_limt: 'time_limt' is not a known key. Did you mean 'time_limit'?",
        ),
        ("weights:\n  moves: 5", "line 2, weights.moves"),
        ("seed: 1\nseed: 2", "line 2: The key 'seed' is also on line 1"),
        ("drivers: 3", "'3' is not allowed. It should be less than or equal to 2"),
        ("drivers: 1.5", "'1.5' is not allowed"),
        ("time_limit: .inf", "'.inf' is not a number"),
        ("matching: fre", "Did you mean 'free'?"),
        ("automatic: maybe", "neither yes nor no"),
        ("night_window: {from: 30}", "not a time of day"),
        ("night_window: 00:30", "Expected keys with values"),
        ("seed: [1]", "Expected a single value"),
        ("time_zone: Europe/Køge", "not a time zone"),
        ("closed: [S1]", "a decision for one case"),
        ("- seed", "Expected keys with values"),
        ("weights:\n\tmove: 5", "Indent with spaces"),
        ("seed: 1\n---\nseed: 2", "second document"),
        ("seed: !!python/name:os.getpid", "is not supported"),
        ("seed: &loop [*loop]", "refers to nothing complete"),
        ("seed: " + "[" * 5000, "deeper than the limit"),
    ],
)
def test_a_bad_setting_gives_one_message(tmp_path, text, expected):
    assert expected in the_problem(tmp_path, config=text)


@pytest.mark.parametrize(("copies", "expected"), [(9, "1,000,000 values"), (1, "20 levels")])
def test_aliases_count_as_what_they_stand_for(tmp_path, copies, expected):
    lines = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * copies)}]" for n in range(30)]
    assert expected in the_problem(tmp_path, overrides="\n".join(["k0: &k0 x", *lines]))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("S1: {capacity", "S1: {capacty", "tracks.S1.capacty: 'capacty' is not a known key"),
        ("S1: {capacity: 8", "S1: {capacity: -8", "'-8' is not from 0"),
        ("S1: {capacity: 8", "S1: {capacity: 8,5", "write decimals with a point"),
        ("S1: {capacity: 8", "S1: {capacity: '1,200'", "may be thousands or decimals"),
        ("[P1, P2]", "[P11, P2]", "tracks.S1.platforms[1]: 'P11' is not a platform"),
        ("[P1, P2]", "[P1], ends: 3", "from 1 to 2"),
        ("[P1, P2]", "[P1], through: true", "needs two ends"),
        ("S2:", "S1:", "also on line 6"),
        ("S2:", "P2:", "both a track and a platform"),
        ("tracks:", "trakcs:", "Did you mean 'tracks'?"),
        ("tracks:\n", "tracks:\n" + "".join(f"  T{n}: 1\n" for n in range(1000)), "limit of 1,000"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_depot_does_not_make_pins_fail(tmp_path, old, new, expected):
    depot = DEPOT.replace(old, new, 1)
    assert expected in the_problem(tmp_path, depot=depot, overrides="park: {a: S1}")


def test_the_problems_of_all_files_come_at_once(tmp_path):
    found = problems(
        tmp_path,
        depot=DEPOT + "colour: red\n",
        blocks=BLOCKS.replace("a,X,4", "a,X,four").replace("16:00,P2", "16:00,P9"),
        config="seed: -1",
        overrides="park: {a: S1, z: S1, c: S3}\nstay_on_plattform: [d]",
    )
    assert sorted((problem.file.rsplit("/")[-1], problem.code) for problem in found) == [
        ("config.yaml", "bad-setting"),
        ("day.csv", "bad-number"),
        ("day.csv", "unknown-platform"),
        ("day.yaml", "pin-cannot-hold"),
        ("day.yaml", "unknown-block"),
        ("day.yaml", "unknown-key"),
        ("depot.yaml", "unknown-key"),
    ]


def test_many_problems_of_a_kind_do_not_hide_another(tmp_path):
    rows = "".join(f"{n},X,4,08:00,P9,09:00,P1\n" for n in range(50))
    found = problems(tmp_path, blocks=f"{HEADER}\n{rows}z,X,big,08:00,P1,09:00,P1\n")
    assert [problem.code for problem in found[19:]] == [
        "unknown-platform",
        "bad-number",
        "more-problems",
    ]
    assert found[-1].message.startswith("30 more")


def test_a_missing_file_is_reported(tmp_path):
    assert "Cannot read it" in the_problem(tmp_path, depot=tmp_path / "none.yaml")


def test_the_shipped_config_lists_every_default(tmp_path):
    text = (ROOT / "config/config.yaml").read_text(encoding="utf-8")
    active = re.sub(r"(?m)^#(?=\w|  )", "", text)
    case = read(tmp_path, config=active)
    assert (case.settings, case.warnings) == (Settings(), ())
    keys = {part for key in dotted_keys() for part in key.split(".")} - {"empty_period"}
    assert set(re.findall(r"(?m)^ *(\w+):", active)) == keys


def test_config_cannot_call_every_period_empty(tmp_path):
    assert the_problem(tmp_path, config="empty_period: true").startswith("decision-in-config")


def test_the_manual_lists_every_setting_with_its_default(tmp_path):
    text = (ROOT / "docs/settings.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"(?m)^\| `([\w.]+)` \| ([^|]*) \|", text))
    assert rows.keys() == {*dotted_keys(), *PIN_KEYS}
    for key in dotted_keys():
        section, _, inner = key.partition(".")
        value = rows[key].strip("`") if rows[key] != "none" else "null"
        config = f"{section}: {{{inner}: {value}}}" if inner else f"{key}: {value}"
        role = "overrides" if key == "empty_period" else "config"
        assert read(tmp_path, **{role: config}).settings == Settings()


def test_the_manual_names_every_column_and_depot_key():
    text = "".join(
        (ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("inputs", "operators")
    )
    names = (*EVERY_COLUMN, *DEPOT_KEYS, *TRACK_KEYS)
    assert [name for name in names if f"`{name}`" not in text] == []

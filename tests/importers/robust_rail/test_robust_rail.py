"""The importer, on an invented yard."""

import json
from decimal import Decimal

import pytest

from shuntplan.model.problems import InputError
from tests.importers.robust_rail.tiny_yard import ID, imported, location, run_import, scenario


def changed(data, path, value):
    """`path` is like "in.0.arrival". None deletes."""
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    inner = data
    for key in parents:
        inner = inner[key]
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return data


def yard_with(part, key, value):
    return changed(location("c"), f"trackParts.{ID[part]}.{key}", value)


def contents(folder):
    files = [*folder.glob("inputs/*/*"), *folder.glob("config/*/*/*")]
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_the_three_generations_give_the_same_files(tmp_path):
    for generation in "abc":
        run_import(tmp_path / generation, location(generation), scenario(generation))
    assert contents(tmp_path / "a") == contents(tmp_path / "b") == contents(tmp_path / "c")
    assert len(contents(tmp_path / "a")) == 3


def test_ends_and_reach_come_from_the_graph(tmp_path):
    depot = imported(tmp_path)[0].depot
    assert {name: (track.capacity, track.ends) for name, track in depot.tracks.items()} == {
        "north": (Decimal("300.5"), 2),
        "stub": (200, 1),
        "south": (250, 2),
        "spur": (220, 1),
    }
    assert {(track.platforms, track.types) for track in depot.tracks.values()} == {
        (("entry",), None)
    }
    assert (depot.unit, list(depot.platforms), depot.capacity("entry")) == ("m", ["entry"], 0)


def test_a_track_behind_a_reversal_that_is_not_allowed_is_out_of_reach(tmp_path):
    yard = yard_with("neck", "sawMovementAllowed", False)
    assert imported(tmp_path / "stood on", yard)[0].depot.tracks["spur"].platforms == ()
    trains = changed(changed(scenario("c"), "out.1", None), "inStanding", [])
    case, lines = imported(tmp_path / "empty", yard, trains)
    assert "spur" not in case.depot.tracks
    assert "Track spur is left out" in lines


def test_a_crossing_joins_its_sides_crosswise(tmp_path):
    yard = yard_with("w1", "type", "Intersection")
    yard["trackParts"][ID["w1"]] |= {"aSide": [ID["entry"], 99]}
    yard["trackParts"].append({"id": 99, "name": "other", "type": "Bumper", "bSide": [ID["w1"]]})
    assert list(imported(tmp_path, yard)[0].depot.tracks) == ["north", "south", "spur"]


def test_a_bumper_that_trains_use_is_an_entrance(tmp_path):
    trains = scenario("c")
    trains["in"][0] |= {"entryTrackPart": ID["stub stop"], "firstParkingTrackPart": ID["stub"]}
    depot = imported(tmp_path, trains=trains)[0].depot
    assert (depot.tracks["stub"].ends, depot.tracks["stub"].platforms) == (
        2,
        ("entry", "stub entrance"),
    )
    assert depot.tracks["north"].platforms == ("entry",)


@pytest.mark.parametrize(("bare", "restricted"), [("south", "south"), ("neck", "spur")])
def test_no_wire_on_the_way_keeps_electric_units_out(tmp_path, bare, restricted):
    tracks = imported(tmp_path, yard_with(bare, "isElectrified", None))[0].depot.tracks
    assert {name: t.types for name, t in tracks.items() if t.types is not None} == {
        restricted: ("D-2",)
    }


def test_units_become_blocks(tmp_path):
    case, _ = imported(tmp_path)
    rows = [
        (b.name, b.start_track or b.arrival.train, case.clock.text(b.end)[-5:], b.locked)
        for b in case.blocks
    ]
    assert rows == [
        ("n3", "north", "", False),  # from end B
        ("n2", "north", "", False),
        ("n1", "north", "", False),
        ("p1", "spur", "", False),  # from its buffer stop, at side A
        ("p2", "spur", "00:05", False),  # u3 comes too late, and u0 is spoken for
        ("u1", "t1", "01:00", False),
        ("u2", "t1", "", True),
        ("u0", "t1", "01:00", True),
        ("u3", "t2", "", False),
    ]
    assert case.clock.text(case.by_name["u3"].start) == "2025-01-06 00:10"
    assert (case.by_name["u1"].type, case.by_name["u1"].size) == ("E-4", Decimal("70.25"))
    assert (case.settings.matching, case.warnings) == ("free", ())


def test_it_says_what_is_left_out_and_too_long(tmp_path):
    _, lines = imported(tmp_path)
    for words in ("routing", "servicing", "coupling", "Every way to spur crosses"):
        assert words in lines
    assert "train t1 is 180.5 m long, longer than the entrance track entry (150 m)" in lines
    assert lines.count("Warning") == 2


def test_a_disabled_track_is_closed(tmp_path):
    outages = [{"trackPart": ID[name], "arrival": 60, "departure": 600} for name in ("stub", "w1")]
    case, lines = imported(tmp_path, trains=scenario("c") | {"disabledTrackPart": outages})
    assert [(c.place, c.end - c.start) for c in case.pins.closed] == [("stub", 9)]
    assert "w1 is disabled" in lines


@pytest.mark.parametrize("layout", [False, True])
@pytest.mark.parametrize("end", [{"departure": 0}, {}])
def test_a_closure_with_no_end_lasts(tmp_path, layout, end):
    outage = {"trackPart": ID["stub"], "arrival": 300} | end
    case, _ = imported(tmp_path, None, scenario("c") | {"disabledTrackPart": [outage]}, layout)
    (closure,) = case.pins.closed
    assert (closure.start % 1440, closure.end > case.by_name["u1"].end) == (5, True)


def test_a_period_that_a_workbook_holds_is_not_written_beside_it(tmp_path):
    (tmp_path / "inputs/yard").mkdir(parents=True)
    (tmp_path / "inputs/yard/day.xlsx").write_text("mine")
    with pytest.raises(InputError, match=r"day\.xlsx: The file exists"):
        run_import(tmp_path)
    assert len(contents(tmp_path)) == 1


def test_existing_files_are_never_changed(tmp_path):
    run_import(tmp_path)
    run_import(tmp_path)
    (tmp_path / "inputs/yard/depot.yaml").write_text("# mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"depot\.yaml: The file exists"):
        run_import(tmp_path)
    assert contents(tmp_path) == before
    assert run_import(tmp_path, name="night")[0].startswith("Imported yard-night/night")
    assert before.items() < contents(tmp_path).items()


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("in.0.arrival", None, "in[0].arrival: Expected a number"),
        ("in.0.arrival", "noon", "but found 'noon'"),
        ("out.0.departure", -5, "out[0].departure"),
        ("in.0.members", [], "Train t2 has no units"),
        ("in.0.members.0.id", "u1", "Unit u1 comes into the yard twice"),
        ("in.0.members.0.carriages", 9, "'D-9' is not under trainUnitTypes"),
        ("in.0.firstParkingTrackPart", 77, "no track part 77"),
        ("in.0.firstParkingTrackPart", ID["w1"], "a Switch, not a track"),
        ("trainUnitTypes.0.length", None, "trainUnitTypes[0].length"),
        ("trainUnitTypes.0.length", 200, "north, which holds 300.5 m, not 600"),
        ("out.0.trainUnits.1.id", "u9", "u9, which is not in the yard by then"),
        ("out.0.trainUnits.1.id", "u2", "and so does another train"),
        ("inStanding", [], "needs a unit of type D-2 at second 300"),
        ("out", {"lorries": []}, "Expected a list of trains"),
        ("schemaVersion", 4, "up to schemaVersion 3"),
        ("inStanding.1.standingIndex", 1, "The order of the trains on north is open"),
        ("disabledTrackPart", [{"trackPart": 0, "arrival": 9, "departure": 5}], "before it starts"),
    ],
)
def test_a_broken_scenario_is_refused_and_nothing_is_written(tmp_path, path, value, expected):
    with pytest.raises(InputError) as refusal:
        run_import(tmp_path, trains=changed(scenario("c"), path, value))
    assert expected in str(refusal.value)
    assert "scenario_day.json" in str(refusal.value)
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("yard", "expected"),
    [
        (json.dumps(location("c"))[:200], "not valid JSON at line 1"),
        ("[" * 100_000, "depth"),
        ("[]", "Expected an object"),
        ('{"trackParts": [], "trackParts": []}', "twice"),
        (scenario("c"), "Give the location file first"),
        (yard_with("stub", "bSide", [77]), "which the file does not have"),
        (yard_with("stub", "bSide", []), "does not join it back"),
        (yard_with("stub", "id", 0), "both have the id 0"),
        (yard_with("stub", "type", "Turntable"), "no type of track part"),
        (yard_with("stub", "length", None), "length: Expected a number"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_broken_location_is_refused(tmp_path, yard, expected):
    with pytest.raises(InputError, match=expected):
        run_import(tmp_path, yard)


def paths_in(value, path=""):
    children = value.items() if isinstance(value, dict) else enumerate(value[:1])
    for key, child in children:
        yield f"{path}{key}"
        if isinstance(child, dict | list):
            yield from paths_in(child, f"{path}{key}.")


@pytest.mark.parametrize("generation", "abc")
def test_no_wrong_value_anywhere_ends_in_a_traceback(tmp_path, generation):
    refused = 0
    for role, make in (("yard", location), ("trains", scenario)):
        for n, path in enumerate(paths_in(make(generation))):
            data = changed(make(generation), path, [None, [[]], "NaN"][n % 3])
            try:
                run_import(tmp_path / f"{role}{n}", **{role: data})
            except InputError:
                refused += 1
    assert refused > 30

"""The importer with `--layout`, on an invented yard."""

import pytest

from shuntplan.model.layout import Shift, UnitType
from shuntplan.model.problems import InputError
from shuntplan.model.timetable import Task
from tests.importers.robust_rail.test_robust_rail import changed, contents, paths_in, yard_with
from tests.importers.robust_rail.tiny_yard import ID, imported, location, run_import, scenario


def kept(folder, yard=None, trains=None):
    return imported(folder, yard, trains, layout=True)


def joined(yard, one, other, *pieces):
    """Puts new parts, each a name, a type and a length, between `one` and `other` on its B side."""
    parts = yard["trackParts"]
    ids = [ID[one], *range(len(parts), len(parts) + len(pieces)), ID[other]]
    for n, (name, kind, length) in enumerate(pieces, 1):
        sides = {"aSide": [ids[n - 1]], "bSide": [ids[n + 1]], "isElectrified": True}
        parts.append({"id": ids[n], "name": name, "type": kind, "length": length} | sides)
    for end, side, old, new in ((0, "bSide", -1, 1), (-1, "aSide", 0, -2)):
        part = parts[ids[end]]
        part[side] = [ids[new] if number == ids[old] else number for number in part[side]]
    return yard


def test_the_three_generations_give_the_same_files(tmp_path):
    for generation in "abc":
        run_import(tmp_path / generation, location(generation), scenario(generation), layout=True)
    assert contents(tmp_path / "a") == contents(tmp_path / "b") == contents(tmp_path / "c")


def test_switches_ends_and_seconds_are_kept(tmp_path):
    case, _ = kept(tmp_path, yard_with("w3", "type", "EnglishSwitch"))
    layout = case.depot.layout
    assert {name: (j.a, j.b, j.seconds) for name, j in layout.junctions.items()} == {
        "w1": (("entry.B",), ("stub.A", "w2"), 30),
        "w2": (("w1",), ("north.A", "south.A"), 30),
        "w3": (("north.B", "south.B"), ("w4",), 60),
        "w4": (("w3", "spur.B"), ("neck.A",), 30),
    }
    neck = layout.sections["neck"]
    assert (neck.parking, neck.reversing, layout.sections["entry"].line) == (False, True, "A")
    assert (case.by_name["u3"].arrival.at - case.horizon[0], case.drivers) == (659, 2)


def test_a_trains_first_member_is_nearest_side_a(tmp_path):
    case, _ = kept(tmp_path)
    trains = {t.number: [b.name for b in blocks] for t, blocks in case.trains.items() if t.number}
    assert (trains["t1"], trains["t8"]) == (["u0", "u2", "u1"], ["u1", "u0"])
    assert trains["s1"] == ["n2", "n1"]  # standing: from end B
    assert {b.end_track for b in case.blocks if not b.departure} == {"south"}


def test_a_piece_with_no_length_is_a_link_and_two_tracks_get_a_joint(tmp_path):
    yard = joined(location("c"), "w3", "w4", ("bit", "RailRoad", 0))
    yard = joined(yard, "w1", "stub", ("lead", "RailRoad", 50))
    junctions = kept(tmp_path, yard)[0].depot.layout.junctions
    assert (junctions["w3"].b, junctions["stub/lead"].seconds) == (("w4",), 0)


def test_what_is_disabled_or_needed_by_other_traffic_is_closed(tmp_path):
    yard = joined(location("c"), "w3", "w4", ("bit", "RailRoad", 0))
    times = {"arrival": 70, "departure": 601}
    more = {
        "disabledTrackPart": [{"trackPart": len(ID)} | times],
        "nonServiceTraffic": [{"members": [ID["w1"], ID["stub"], ID["stop"]]} | times],
    }
    case, lines = kept(tmp_path, yard, scenario("c") | more)
    spans = {c.place: [second - case.horizon[0] for second in c.span] for c in case.pins.closed}
    assert spans == {"bit": [70, 601], "w1": [70, 601], "stub": [70, 601]}
    assert "The closure of stop is left out" in lines


@pytest.mark.parametrize("key", ["relatedTrackParts", "relatedTrackPartIDs"])
def test_tasks_facilities_types_and_workers(tmp_path, key):
    wash = {"other": "wash"}
    shed = {"type": "shed", key: [ID["stub"]], "taskTypes": [wash]}
    yard = location("c") | {"facilities": [shed | {"timeWindow": {"start": 0, "end": 1800}}]}
    trains = changed(scenario("c"), "in.0.members.0.tasks", [{"type": wash, "duration": 50}] * 2)
    trains["trainUnitTypes"][0] |= {"backNormTime": 9, "backAdditionTime": 2, "splitDuration": 7}
    trains["workers"] = [
        {"name": "early", "canMoveTrains": True, "shifts": [{"start": 0, "end": 3600}]},
        {"name": "cleaner", "shifts": [{"start": 0, "end": 3600}]},
    ]
    case, _ = kept(tmp_path, yard, trains)
    assert case.by_name["u3"].tasks == (Task("wash", 100),)
    assert case.depot.layout.type_of("E-4") == UnitType(9, 8, 7, 0)
    assert case.roster == {"early": Shift(0, 3600)}
    assert [(c.place, c.facility, c.start % 1440) for c in case.pins.closed] == [("shed", True, 30)]


@pytest.mark.parametrize(("version", "front"), [(2, "u0"), (3, "u1")])
def test_from_version_3_trains_are_listed_head_first(tmp_path, version, front):
    newer = {"schemaVersion": version}
    case, _ = kept(tmp_path, location("c") | newer, scenario("c") | newer)
    trains = {t.number: [b.name for b in blocks] for t, blocks in case.trains.items() if t.number}
    assert (trains["t1"][0], trains["t8"], trains["s1"]) == (front, ["u1", "u0"], ["n2", "n1"])


def test_an_entrance_of_no_length_limits_nothing(tmp_path):
    case, lines = kept(tmp_path, yard_with("entry", "length", 0))
    assert case.depot.layout.sections["entry"].length > sum(b.size for b in case.blocks)
    assert "longer than the entrance" not in lines


def test_wires_start_up_and_the_dutch_model_are_kept(tmp_path):
    trains = changed(scenario("c"), "trainUnitTypes.0.startUpTime", 600)
    case, _ = kept(tmp_path, yard_with("stub", "isElectrified", False), trains)
    layout = case.depot.layout
    assert [name for name, section in layout.sections.items() if not section.electrified] == [
        "stub"
    ]
    assert [(t.electric, t.start_up) for t in layout.types.values()] == [(False, None), (True, 600)]
    assert (case.settings.stand_still, case.settings.max_overstay) == (False, 1440)
    assert {track.types for track in case.depot.tracks.values()} == {None}


def test_a_shift_is_never_longer_than_given_and_does_not_repeat(tmp_path):
    worker = {"name": "d", "canMoveTrains": True, "shifts": [{"start": 630, "end": 100_000}]}
    case, lines = kept(tmp_path, trains=scenario("c") | {"workers": [worker], "endTime": 300_000})
    spans = (
        span for shift in case.roster.values() for span in shift.spans(*case.horizon, case.clock)
    )
    assert [[t - case.horizon[0] for t in span] for span in spans] == [
        [660, 87_060],
        [87_060, 99_960],
    ]
    assert "from second 630 to 100000 is cut to whole minutes" in lines


def test_a_move_is_never_quicker_than_the_movement_constant_allows(tmp_path):
    layout = kept(tmp_path, location("c") | {"movementConstant": 31})[0].depot.layout
    assert {section.seconds for section in layout.sections.values()} == {60 + 16}


def test_scenarios_with_other_types_share_a_depot(tmp_path):
    run_import(tmp_path, layout=True)
    other = scenario("c")
    other["trainUnitTypes"].append({"typePrefix": "F", "carriages": 2, "length": 30})
    other["in"][0]["members"][0]["typePrefix"] = "F"
    assert run_import(tmp_path, None, other, "night", True)[0].startswith("Imported yard/night")
    assert "F-2" in (tmp_path / "inputs/yard/depot.yaml").read_text()
    before = contents(tmp_path)
    run_import(tmp_path, layout=True)
    assert contents(tmp_path) == before


def test_no_wrong_value_anywhere_ends_in_a_traceback(tmp_path):
    refused = 0
    for role, make in (("yard", location), ("trains", scenario)):
        for n, path in enumerate(paths_in(make("c"))):
            data = changed(make("c"), path, [None, [[]], "NaN"][n % 3])
            try:
                run_import(tmp_path / f"{role}{n}", **{role: data}, layout=True)
            except InputError:
                refused += 1
    assert refused > 30


def test_a_yard_needs_an_entrance(tmp_path):
    with pytest.raises(InputError, match="no entrance"):
        run_import(tmp_path, trains=scenario("c") | {"in": [], "out": []}, layout=True)


def test_no_train_stands_on_an_entrance(tmp_path):
    trains = scenario("c")
    trains["inStanding"][0]["firstParkingTrackPart"] = ID["entry"]
    with pytest.raises(InputError, match=r"inStanding\[0\]: Train s1 stands on entry"):
        run_import(tmp_path, trains=trains, layout=True)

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
    closed = kept(tmp_path, yard, scenario("c") | more)[0].pins.closed
    assert [(c.place, c.end - c.start) for c in closed] == [("bit", 10), ("w1", 10), ("stub", 10)]


def test_tasks_facilities_types_and_workers(tmp_path):
    wash = {"other": "wash"}
    shed = {"type": "shed", "relatedTrackParts": [ID["stub"]], "taskTypes": [wash]}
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

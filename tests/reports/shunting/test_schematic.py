"""The drawing is judged by its lines alone."""

from dataclasses import replace
from itertools import combinations, pairwise
from random import Random
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from shuntplan._cli.app import app
from shuntplan._reports.shunting.schematic import schematic_of, yard_svg
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan.model.problems import InputError
from tests.reports.shunting.nights import night, shared_night
from tests.reports.shunting.yards import PLANAR, ladder, tangle, yard


def segments(schematic):
    """Each with the two steps of a route that it lies between."""
    lines = {ends: points for ends, points in schematic.lines.items() if ends[0] < ends[1]}
    return [(set(ends), pair) for ends, points in lines.items() for pair in pairwise(points)]


def side(start, end, point):
    area = (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
    return 0 if abs(area) < 1 else area


def crossings(schematic):
    return [
        (one, other)
        for (one, (a, b)), (other, (c, d)) in combinations(segments(schematic), 2)
        if side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
    ]


def false_joins(schematic):
    """Where a corner of one rail lies on another that shares no junction with it."""

    def on(point, start, end):
        within = all(min(s, e) <= p <= max(s, e) for p, s, e in zip(point, start, end, strict=True))
        return within and not side(start, end, point)

    all_of_them = segments(schematic)
    return [
        (one, other)
        for one, points in all_of_them
        for other, segment in all_of_them
        if not (one & other) - {""} and any(on(point, *segment) for point in points)
    ]


def assert_true_to_the_layout(schematic):
    for name, junction in schematic.layout.junctions.items():
        centre = schematic.junctions[name]
        for link in (*junction.a, *junction.b):
            far = schematic.junctions.get(link)
            if not far:
                far = schematic.berths[link[:-2]].points["AB".index(link[-1])]
            line = schematic.lines[name, link]
            assert [*line[0], *line[-1]] == pytest.approx([*centre, *far], abs=0.1)
        # A train goes straight on from one side to the other.
        ways = [
            {schematic.lines[name, k][1][0] > centre[0] for k in s}
            for s in (junction.a, junction.b)
        ]
        assert ways in ([{True}, {False}], [{False}, {True}])
    for _, pair in segments(schematic):
        assert all(0 <= x <= schematic.width and 0 <= y <= schematic.height for x, y in pair)
    assert false_joins(schematic) == []


def slopes(schematic):
    steps = ((x2 - x1, y2 - y1) for _, ((x1, y1), (x2, y2)) in segments(schematic))
    return {round(abs(dx / dy), 2) for dx, dy in steps if dy}


@pytest.mark.parametrize("name", PLANAR)
def test_a_yard_that_needs_no_crossing_gets_none(name):
    schematic = schematic_of(yard(PLANAR[name]))
    assert_true_to_the_layout(schematic)
    assert crossings(schematic) == []


@pytest.mark.parametrize("name", ["binckhorst/12-3", "sidings/12-2", "junction/60-1"])
def test_real_yards_have_one_angle_no_crossing_and_room_for_names(name):
    schematic = schematic_of(shared_night(name)[0].depot)
    assert_true_to_the_layout(schematic)
    assert crossings(schematic) == []
    assert len(slopes(schematic)) == 1
    assert len(list(Ink(schematic).names)) >= 0.9 * len(schematic.junctions)


@pytest.mark.parametrize("seed", range(12))
def test_a_tangle_is_drawn_truly_and_nothing_crosses_a_place(seed):
    schematic = schematic_of(yard(tangle(seed, junctions=3 + seed // 2)))
    assert_true_to_the_layout(schematic)
    places = [{f"{name}.A", f"{name}.B"} for name in schematic.berths]
    assert [pair for pair in crossings(schematic) if any(ends in places for ends in pair)] == []


def test_a_ladder_is_one_straight_line_with_its_tracks_in_the_order_of_the_file():
    schematic = schematic_of(yard(ladder(8, through=True)))
    switches = [schematic.junctions[f"W{n}"] for n in range(1, 8)]
    assert len({(x2 - x1, y2 - y1) for (x1, y1), (x2, y2) in pairwise(switches)}) == 1
    rows = [schematic.berths[str(n)].points[0][1] for n in range(1, 9)]
    assert len({lower - upper for upper, lower in pairwise(rows)}) == 1
    assert rows == sorted(rows)


def test_a_ladder_stays_straight_when_the_file_lists_its_tracks_in_another_order():
    depot = yard(ladder(9, through=True))
    shuffled = dict(Random(1).sample(list(depot.layout.sections.items()), 11))
    schematic = schematic_of(replace(depot, layout=replace(depot.layout, sections=shuffled)))
    switches = [schematic.junctions[f"W{n}"] for n in range(1, 9)]
    assert crossings(schematic) == []
    assert len({(x2 - x1, y2 - y1) for (x1, y1), (x2, y2) in pairwise(switches)}) == 1


def test_one_bend_turns_trains_however_many_tracks_lie_on_the_loop():
    schematic = schematic_of(yard(PLANAR["a ladder that turns trains"]))

    def turns(points):
        return len({b[0] > a[0] for a, b in pairwise(points) if a[0] != b[0]}) > 1

    assert (
        sum(turns(points) for (start, end), points in schematic.lines.items() if start < end) == 1
    )


def test_only_unlinked_ends_have_buffer_stops_and_a_crossing_has_no_blades():
    schematic = schematic_of(yard(PLANAR["scissors"]))
    assert {name: b.stops for name, b in schematic.berths.items() if b.stops} == {
        name: ["B"] for name in "1234"
    }
    assert Ink(schematic).blades("X").count("M") == 2
    assert Ink(schematic_of(yard(PLANAR["slips"]))).blades("D1").count("M") == 4


def surveyed(tracks, turn=1):
    """A ladder with its tracks 4.5 m apart, whose junctions have no position."""
    depot = yard(ladder(tracks))

    def placed(section):
        row = 0 if section.line else int(section.name)
        ends = (-200, 0) if section.line else (30 + 9 * row + 4.5j * row, 1200 + 4.5j * row)
        path = tuple(((end * turn).real, (end * turn).imag) for end in ends)
        return replace(section, path=path, at=path[0])

    sections = {name: placed(section) for name, section in depot.layout.sections.items()}
    return replace(depot, layout=replace(depot.layout, sections=sections), credit="© <Surveyors>")


@pytest.mark.parametrize("turn", [1, 0.6 + 0.8j, -1j])
def test_a_hundred_tracks_lie_level_in_their_order_with_room_for_units_and_names(turn):
    schematic = schematic_of(surveyed(100, turn))
    tracks = [schematic.berths[str(n)].points for n in range(1, 101)]
    assert all(a[1] == pytest.approx(b[1], abs=0.2) for a, b in tracks)
    steps = [upper[0][1] - lower[0][1] for lower, upper in pairwise(tracks)]
    rightwards = 1 if tracks[0][1][0] > tracks[0][0][0] else -1
    assert all(-step * rightwards > 13.5 for step in steps)  # and so it is not mirrored
    for _, pair in segments(schematic):
        assert all(0 <= x <= schematic.width and 0 <= y <= schematic.height for x, y in pair)
    labels = Ink(schematic).labels
    assert {label.name for label in labels} == set(schematic.berths)
    assert not any(one.cells & other.cells for one, other in pairwise(labels))


def test_a_track_added_without_a_path_is_fitted_in_and_the_credit_shows():
    depot = surveyed(4)
    depot.layout.sections["4"] = replace(depot.layout.sections["4"], path=(), at=(400, 40))
    schematic = schematic_of(depot)
    assert schematic.compass
    assert schematic.berths["4"].points[1][1] < schematic.berths["3"].points[1][1]
    assert "© <Surveyors>" in "".join(ElementTree.fromstring(yard_svg(depot)).itertext())


def test_names_stay_text():
    case, _ = night(track="</text<script", junction="a&b", cleaners="<script>\x01")
    drawing = ElementTree.fromstring(yard_svg(case.depot))
    texts = "|".join(drawing.itertext())
    assert "</text<script" in texts and "a&b" in texts
    assert not [element for element in drawing.iter() if element.tag.endswith("script")]


DEPOT = "platforms: {P: {capacity: 0%s}}\ntracks: {T7: {capacity: 200%s}}\n%s"


def test_draw_needs_only_the_depot(tmp_path, monkeypatch):
    (depot := tmp_path / "Mill/depot.yaml").parent.mkdir()
    depot.write_text(DEPOT % (", length: 200, line: A", "", "layout: {W: {A: [P.B], B: [T7.A]}}"))
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, ["draw", str(depot)]).output == "Wrote Mill.svg\n"
    assert "T7" in "".join(ElementTree.parse("Mill.svg").getroot().itertext())
    before = depot.read_text()
    assert CliRunner().invoke(app, ["draw", str(depot), "--out", str(depot)]).exit_code == 2
    assert depot.read_text() == before
    assert CliRunner().invoke(app, ["draw", str(depot)]).exit_code == 0
    (mine := tmp_path / "Mill.svg").write_text("<svg/>")
    assert isinstance(CliRunner().invoke(app, ["draw", str(depot)]).exception, InputError)
    assert mine.read_text() == "<svg/>"


def test_draw_says_that_a_depot_has_no_layout(tmp_path):
    (depot := tmp_path / "depot.yaml").write_text(DEPOT % ("", ", platforms: [P]", ""))
    result = CliRunner().invoke(app, ["draw", str(depot), "--out", str(tmp_path / "yard.svg")])
    assert isinstance(result.exception, InputError)
    assert [problem.code for problem in result.exception.problems] == ["no-layout"]
    assert not (tmp_path / "yard.svg").exists()

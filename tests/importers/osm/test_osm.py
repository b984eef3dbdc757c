"""Small invented maps, in metres east and north of a point on the equator."""

import cmath
import re
from pathlib import Path
from random import Random
from xml.sax.saxutils import quoteattr

import osmium
import pytest
from typer.testing import CliRunner

import shuntplan
from shuntplan._cli.app import app
from shuntplan._formats.depot.places import read_depot
from shuntplan.model import limits
from shuntplan.model.problems import InputError
from shuntplan.model.spots import Report

EAST, NORTH = 111_319.49, 110_574.28  # metres in a degree
LINE, YARD = {"usage": "main"}, {"service": "yard"}
SHARED = Path(__file__).parents[4] / "shared/yards"


def way(tags, *points, **more):
    return {"railway": "rail"} | tags | more, points


# A line, and a ladder of three dead ends. Its second switch lies inside a way.
MAIN = way(LINE, -900, 0, 900)
LADDER = [
    MAIN,
    way(YARD, 0, 30 + 6j, 60 + 12j, 90 + 18j, 120 + 24j, 420 + 24j),
    way(YARD, 60 + 12j, 360 + 12j),
    way(YARD, 90 + 18j, 200 + 18j),
    way(YARD, 200 + 18j, 390 + 18j),
]


def draw(folder, ways, nodes=None, without=(), ids=1, turn=1):
    """`nodes` has the tags of some points. Way ids count from 101."""
    numbers = {p: ids * n for n, p in enumerate(dict.fromkeys(p for _, ps in ways for p in ps), 1)}

    def spelled(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    lines = [
        f'<node id="{n}" lon="{(p * turn).real / EAST:.7f}" lat="{(p * turn).imag / NORTH:.7f}">'
        f"{spelled((nodes or {}).get(p, {}))}</node>"
        for p, n in numbers.items()
        if p not in without
    ]
    for n, (tags, points) in enumerate(ways, 101):
        refs = "".join(f'<nd ref="{numbers[point]}"/>' for point in points)
        lines.append(f'<way id="{n}">{refs}{spelled(tags)}</way>')
    folder.mkdir(exist_ok=True)
    (file := folder / "map.osm").write_text(f'<osm version="0.6">{"".join(lines)}</osm>', "utf-8")
    return file


def command(file, *options, folder=None):
    arguments = ["import", "osm", str(file), "--depot", "D", "-d", str(folder or file.parent)]
    return CliRunner().invoke(app, [*arguments, *options], catch_exceptions=False)


def imported(file, *options, folder=None):
    output = command(file, *options, folder=folder).output
    depot = read_depot((folder or file.parent) / "inputs/D/depot.yaml", report := Report())
    assert report.finish() == ()
    return depot, output


def capacities(depot):
    parking = (s for s in depot.layout.sections.values() if s.parking)
    return sorted(int(section.length) for section in parking)


def left_over(depot_file, rows):
    """The unparked blocks and the undone tasks of a night."""
    header = "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks"
    (night := depot_file.with_name("night.csv")).write_text("\n".join([header, *rows]))
    result = shuntplan.plan(shuntplan.load(depot_file, night, {"time_limit": 0.5}))
    return list(result.unparked), list(result.undone)


def ways_through(depot):
    """How many ways lead through each junction of more than two links."""
    junctions = (j for j in depot.layout.junctions.values() if len(j.a + j.b) > 2)
    return sorted(sum(len(j.onward(link)) for link in j.a) for j in junctions)


def test_ways_become_tracks_between_switches_and_the_line_a_platform(tmp_path):
    depot, output = imported(draw(tmp_path, LADDER))
    assert capacities(depot) == pytest.approx([46, 285, 285, 315], abs=1)
    assert ways_through(depot) == [2, 2]
    gate = depot.layout.sections["G1"]
    assert (list(depot.platforms), gate.line, gate.length) == (["G1"], "A", 280)
    assert gate.path[-1][0] - gate.path[0][0] == pytest.approx(280, abs=0.2)
    assert "G1 (way 101)" in output


def test_tracks_can_end_at_their_fouling_points(tmp_path):
    shallow = [*LADDER[:3], way(YARD, 90 + 18j, 190 + 28j)]
    shallow[1] = way(YARD, 0, 60 + 12j, 90 + 18j, 390 + 78j)
    depot, _ = imported(draw(tmp_path, shallow), "--margin", "100")
    assert capacities(depot)[1] == pytest.approx(100.5 - 3.5 / 0.0977, abs=2)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_and_heading_of_ways_change_nothing(tmp_path, seed):
    random = Random(seed)
    ways = [(tags, points[:: random.choice([1, -1])]) for tags, points in random.sample(LADDER, 5)]
    file = draw(tmp_path, ways, turn=cmath.rect(1, random.uniform(0, 7)), ids=(-1) ** seed)
    depot, _ = imported(file)
    assert capacities(depot) == pytest.approx([46, 285, 285, 315], abs=1)
    assert ways_through(depot) == [2, 2]


DIAMOND = [
    MAIN,
    way(YARD, 0, 60 + 12j, 120 + 24j, 180 + 24j, 240 + 18j, 300 + 12j, 600 + 12j),
    way(YARD, 60 + 12j, 180 + 12j, 240 + 18j, 300 + 24j, 600 + 24j),
]


@pytest.mark.parametrize(
    ("tags", "ways", "guess"),
    [
        ({"railway": "railway_crossing"}, 2, None),
        ({"railway": "switch", "railway:switch": "double_slip"}, 4, None),
        ({"railway": "switch", "railway:switch": "single_slip"}, 2, "crossing"),
        ({"railway": "switch"}, 4, "double slip"),
        ({}, 2, "crossing"),
    ],
)
def test_two_lines_that_cross_are_joined_only_by_a_slip(tmp_path, tags, ways, guess):
    depot, output = imported(draw(tmp_path, DIAMOND, {240 + 18j: tags}))
    assert ways_through(depot) == [2, ways]
    assert re.findall(r"each of these is a (.*): \w+ \(node 7\)", output) == [guess] * bool(guess)
    for junction in (j for j in depot.layout.junctions.values() if j.crossing):
        for link in junction.a:
            ends = (depot.layout.sections[k[:-2]] for k in (link, *junction.onward(link)))
            north_of_it = [section.at[1] > junction.at[1] for section in ends]
            assert sorted(north_of_it) == [False, True]


def test_the_legs_outrank_a_tag(tmp_path):
    three_way = [*LADDER, way(YARD, 60 + 12j, 90 + 24j, 120 + 30j, 400 + 30j)]
    depot, output = imported(draw(tmp_path, three_way, {60 + 12j: {"railway": "railway_crossing"}}))
    assert ways_through(depot) == [2, 3]
    assert "is a switch" in output


def test_no_train_turns_a_right_angle(tmp_path):
    depot, output = imported(draw(tmp_path, [*LADDER, way(YARD, 200 + 18j, 200 + 300j)]))
    assert ways_through(depot) == [2, 2]
    assert "too sharp an angle" in output


def test_two_links_between_the_same_switches_both_stay(tmp_path):
    depot, _ = imported(draw(tmp_path, [*LADDER, way(YARD, 30 + 6j, 45 + 11j, 60 + 12j)]))
    assert [len(j.a + j.b) for name, j in depot.layout.junctions.items() if name == "J1"] == [2]


def test_a_loop_is_a_track_with_both_ends_at_one_switch(tmp_path):
    loop = way(YARD, 60 + 12j, 160 + 12j, 200 + 30j, 200 + 60j, 160 + 60j, 110 + 30j, 60 + 12j)
    depot, _ = imported(draw(tmp_path, [MAIN, way(YARD, 0, 60 + 12j), loop]))
    assert any(
        len({k[:-2] for k in side}) < len(side)
        for j in depot.layout.junctions.values()
        for side in (j.a, j.b)
    )


def test_a_track_ends_at_its_buffer_stop_or_a_turntable(tmp_path):
    table = way({"railway": "turntable"}, 360 + 12j, 370 + 2j, 380 + 12j, 360 + 12j)
    ways = [*LADDER, table, way(YARD, 360 + 12j, 380 + 12j, 500 + 12j)]
    depot, output = imported(draw(tmp_path, ways, {200 + 18j: {"railway": "buffer_stop"}}))
    assert capacities(depot) == pytest.approx([46, 95, 285, 315], abs=1)
    assert "turntable or traverser of way 106" in output


def test_names_and_wires_come_from_the_tags(tmp_path):
    ways = [
        way(LINE, -900, 0, 900, ref="12"),
        way(YARD, *LADDER[1][1], ref="12", name='a+b: #"1">'),
        way(YARD, *LADDER[2][1], electrified="no", **{"railway:track_ref": "07"}),
        way(YARD, 90 + 18j, 390 + 18j, electrified="4th_rail", ref="2630"),
    ]
    depot, _ = imported(draw(tmp_path, ways, {60 + 12j: {"railway": "switch", "ref": "9"}}))
    sections = depot.layout.sections
    assert {name: sections[name].electrified for name in depot.tracks} == {
        "07": False,
        "T1": True,
        "a-b- -1": True,
        "a-b- -1-2": True,
    }
    assert "W9" in depot.layout.junctions


def test_an_unwired_link_keeps_electric_units_off(tmp_path):
    link = way(YARD, 60 + 12j, 90 + 18j, electrified="no")
    ways = [MAIN, way(YARD, 0, 60 + 12j), link, way(YARD, 90 + 18j, 400 + 80j), *LADDER[2:]]
    (bare,) = (
        s for s in imported(draw(tmp_path, ways))[0].layout.sections.values() if not s.electrified
    )
    assert (bare.parking, bare.reversing) == (False, False)


def test_only_the_yard_is_taken_with_its_untagged_throat(tmp_path):
    ways = [MAIN, way({}, 0, 60 + 12j), way(YARD, 60 + 12j, *LADDER[1][1][3:]), *LADDER[2:]]
    ways += [way(YARD, 360 + 12j, 700 + 12j, railway="disused"), way(YARD, 500j, 200 + 500j)]
    depot, output = imported(draw(tmp_path, ways))
    assert capacities(depot) == pytest.approx([285, 285, 315], abs=1)
    assert "way 102 belongs to the yard" in output
    assert "--way imports: way 108 (200 m)" in output


def test_two_fans_off_one_line_are_one_depot_unless_a_way_is_named(tmp_path):
    fan = [way(YARD, -100, -40 - 12j, 20 - 24j, 300 - 24j), way(YARD, -40 - 12j, 300 - 12j)]
    ways = [way(LINE, -900, -100, 0, 900), *LADDER[1:], *fan]
    both, output = imported(draw(tmp_path / "both", ways))
    assert (len(capacities(both)), list(both.platforms)) == (7, ["G1"])
    assert "may use the running line at way 101" in output
    assert len(capacities(imported(draw(tmp_path / "one", ways), "--way", "107")[0])) == 3


def test_a_long_lead_road_is_the_platform(tmp_path):
    lead = [way(LINE, -900 - 90j, -500 - 100j, -100 - 110j), way(YARD, -500 - 100j, 0)]
    depot, _ = imported(draw(tmp_path, [*lead, *LADDER[1:]]))
    assert depot.layout.sections["G1"].length == pytest.approx(571 - 15, abs=2)


def test_without_a_line_the_end_that_reaches_most_is_the_entrance(tmp_path):
    depot, output = imported(draw(tmp_path, LADDER[1:]))
    assert capacities(depot) == pytest.approx([285, 285, 315], abs=1)
    assert "the end of way 101 is its entrance" in output


def test_a_clipped_way_is_cut_short_and_named(tmp_path):
    depot, output = imported(draw(tmp_path, LADDER, without=[390 + 18j]))
    assert capacities(depot) == pytest.approx([46, 95, 285, 315], abs=1)
    assert "lacks nodes of way 105" in output


def test_a_deleted_way_is_no_track(tmp_path):
    file = draw(tmp_path, LADDER)
    file.write_text(file.read_text().replace('<way id="105"', '<way visible="false" id="105"'))
    assert capacities(imported(file)[0]) == pytest.approx([46, 95, 285, 315], abs=1)


def test_a_box_picks_one_yard_of_a_pbf_extract(tmp_path):
    far = [(tags, [point + 9000j for point in points]) for tags, points in LADDER[:3]]
    with osmium.SimpleWriter(pbf := tmp_path / "city.osm.pbf") as writer:
        osmium.apply(draw(tmp_path, LADDER + far), writer)
    with pytest.raises(InputError, match="several yards") as refusal:
        command(pbf)
    boxes = re.findall(r"--box (\S+) \(", str(refusal.value))
    found = [imported(pbf, "--box", box, folder=tmp_path / box)[0] for box in boxes]
    assert [len(depot.tracks) for depot in found] == [4, 3]


def test_bad_input_gets_one_message_and_no_file(tmp_path, monkeypatch):
    def refusal(file, *options):
        with pytest.raises(InputError) as error:
            command(file, *options)
        assert not (tmp_path / "inputs").exists()
        (problem,) = error.value.problems
        return str(problem)

    assert "no way with service=yard" in refusal(draw(tmp_path, [MAIN]))
    assert "has no railway." in refusal(draw(tmp_path, [way({"railway": "razed"}, 0, 9)]))
    assert "No entrance leads to a track" in refusal(draw(tmp_path, [MAIN, way(YARD, 0, 30 + 5j)]))
    assert "none of their nodes" in refusal(draw(tmp_path, [MAIN], without=MAIN[1]))
    file = draw(tmp_path, LADDER)
    assert "no railway in the box" in refusal(file, "--box", "5,50,6,51")
    assert "Way 9 is no track" in refusal(file, "--way", "9")
    assert {command(file, "--box", box).exit_code for box in ("1,2", "2,0,1,1", "nan,0,1,1")} == {2}
    file.write_bytes(file.read_bytes()[:-99])
    assert "cut off" in refusal(file)
    monkeypatch.setattr(limits, "FILE_BYTES", 99)
    assert "more than one depot" in refusal(file)


def test_the_file_has_the_credit_can_be_finished_and_is_never_replaced(tmp_path):
    depot, _ = imported(file := draw(tmp_path, LADDER))
    text = (written := tmp_path / "inputs/D/depot.yaml").read_text("utf-8")
    assert depot.credit == "© OpenStreetMap contributors, ODbL 1.0"
    assert depot.credit in text.splitlines()[0]
    finished = re.sub(r"(?m)^# (types:|facilities:|crew:|  \w+: \{)", r"\1", text)
    written.write_text(finished, "utf-8")
    with pytest.raises(InputError, match="The file exists"):
        command(file)
    assert written.read_text("utf-8") == finished
    rows = (
        f"U{n},EMU,130,2027-03-01 2{n}:00,G1,2027-03-02 0{6 - n}:00,G1,clean 20" for n in range(3)
    )
    assert left_over(written, rows) == ([], [])


FLOORS = {
    "london-road": 1_492,
    "wesseling": 2_666,
    "bonn-dransdorf": 6_376,
    "koeln-braunsfeld": 5_549,
    "koeln-deutzerfeld": 22_104,
    "koeln-bbf": 8_427,
    "sydney-auburn": 16_135,
    "neuss": 16_861,
}


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real maps in ../shared/yards")
@pytest.mark.parametrize("name", FLOORS)
def test_a_real_yard_has_the_track_of_a_rough_reading_and_takes_a_night(tmp_path, name):
    depot, _ = imported(SHARED / f"{name}.osm", folder=tmp_path)
    assert sum(capacities(depot)) >= FLOORS[name]
    rows = (f"U{n},EMU,50,2027-03-01 2{n}:00,G1,2027-03-02 0{4 + n}:00,G1," for n in range(4))
    assert left_over(tmp_path / "inputs/D/depot.yaml", rows) == ([], [])

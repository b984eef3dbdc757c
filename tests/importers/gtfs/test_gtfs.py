"""A period from a GTFS feed."""

import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from typer.testing import CliRunner

from shuntplan import _planner as planner
from shuntplan._cli.app import app
from shuntplan._formats.case import read_case
from shuntplan._importers.gtfs.fleet import Vehicle
from shuntplan._importers.gtfs.importer import Wanted, import_feed
from shuntplan.model.problems import InputError
from tests.formats.files import DEPOT, YARD
from tests.support.builders import ROOT

SEATTLE = ROOT.parent / "shared/operators/seattle-2017.zip"
MONDAY = date(2027, 3, 15)
WANTED = Wanted(["Red"], MONDAY, 1, Vehicle("X", Decimal(4)), 120, 0, None, False)
CALENDAR = """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
all,1,1,1,1,1,1,1,20270101,20271231
work,1,1,1,1,1,0,0,20270101,20270316
"""
STOPS = "trip_id,arrival_time,departure_time,stop_sequence\nt0,6:00,6:00,1\nt0,7:00,7:00,2"
ROUTES = "route_id,route_short_name,route_type\nr,Red,0\nb,Blue,3\n"


def feed(folder, *trips, **files):
    """A trip is "route service block start end", with - for no block."""
    rows = [trip.replace("-", "").split(" ") for trip in trips]
    stops = (
        f"t{n},{time},{time},{order}"
        for n, (*_, start, end) in enumerate(rows)
        for order, time in ((10, end), (5, ""), (2, start))
    )
    files = {
        "agency": "agency_name,agency_timezone\nA,Europe/Copenhagen",
        "routes": "\ufeffroute_id,route_short_name\nr,Red\nb,Blue",
        "calendar": CALENDAR,
        "trips": "\n".join(
            ["trip_id,route_id,service_id,block_id"]
            + [",".join([f"t{n}", *row[:3]]) for n, row in enumerate(rows)]
        ),
        "stop_times": "\n".join(["trip_id,arrival_time,departure_time,stop_sequence", *stops]),
    } | files
    (folder / "feed").mkdir(exist_ok=True)
    for name, text in files.items():
        if text:
            (folder / f"feed/{name}.txt").write_text(text, encoding="utf-8")
    return folder / "feed"


def imported(folder, source, depot=YARD, **wanted):
    inputs = folder / "inputs/D"
    inputs.mkdir(parents=True, exist_ok=True)
    (inputs / "depot.yaml").write_text(depot)
    import_feed(source, replace(WANTED, **wanted), inputs / "p.csv", overwrite=True)
    return read_case("D/p", inputs / "depot.yaml", inputs / "p.csv", overrides={"time_limit": 2})


def passages(case):
    """The times of leaving and of entering, without year and month."""
    sides = zip(*((block.departure, block.arrival) for block in case.blocks), strict=True)
    return [sorted(case.clock.exact(e.at)[8:19] for e in events if e) for events in sides]


def test_a_block_enters_for_a_long_pause_and_after_midnight(tmp_path):
    trips = ("r all 1 6:00:10 07:00:00", "r all 1 08:59:59 10:00:00", "r work 1 12:00:00 25:10:00")
    source = feed(tmp_path, *trips)
    assert passages(imported(tmp_path, source, dead_run=5)) == [
        ["15 05:55:10", "15 11:55:00"],
        ["15 10:05:00", "16 01:15:00"],
    ]
    assert len(passages(imported(tmp_path, source, layover=121))[0]) == 1
    assert len(passages(imported(tmp_path, source, layover=10, dead_run=60))[0]) == 1


@pytest.mark.parametrize("calendar", [CALENDAR, ""])
def test_exceptions_add_and_remove_dates(tmp_path, calendar):
    exceptions = "service_id,date,exception_type\nwork,20270315,2\nwork,20270318,1"
    source = feed(
        tmp_path, "r work 1 06:00:00 07:00:00", calendar=calendar, calendar_dates=exceptions
    )
    expected = ["16 06:00:00"] * bool(calendar) + ["18 06:00:00"]
    assert passages(imported(tmp_path, source, days=4))[0] == expected


@pytest.mark.parametrize("kind", [1, 2])
def test_a_later_exception_does_not_lengthen_the_calendar(tmp_path, kind):
    exceptions = f"service_id,date,exception_type\nwork,20270501,{kind}"
    source = feed(tmp_path, "r work 1 06:00:00 07:00:00", calendar_dates=exceptions)
    with pytest.raises(InputError, match="from 2027-01-01 to 2027-03-16, from 2027-05-01"):
        imported(tmp_path, source, days=4)


@pytest.mark.parametrize(
    ("day", "times", "expected"),
    [
        (date(2027, 3, 28), "01:30:00 06:00:00", [["28 00:30:00"], ["28 06:00:00"]]),
        (date(2027, 3, 27), "20:00:00 27:00:00", [["27 20:00:00"], ["28 04:00:00"]]),
        (date(2027, 10, 31), "00:30:00 06:00:00", [["31 01:30:00"], ["31 06:00:00"]]),
        (date(2027, 10, 30), "20:00:00 28:00:00", [["30 20:00:00"], ["31 03:00:00"]]),
    ],
)
def test_times_count_from_twelve_hours_before_noon(tmp_path, day, times, expected):
    assert (
        passages(imported(tmp_path, feed(tmp_path, f"r all 1 {times}"), first_day=day)) == expected
    )


def test_a_vehicle_is_away_on_other_routes_unless_they_only_share_the_number(tmp_path):
    through = ("r all 1 06:00:00 07:00:00", "b all 1 07:00:00 08:00:00")
    alike = ("r all 2 09:00:00 10:00:00", "b all 2 09:30:00 11:00:00", "b all 3 1:00:00 2:00:00")
    assert passages(imported(tmp_path, feed(tmp_path, *through, *alike))) == [
        ["15 06:00:00", "15 09:00:00"],
        ["15 08:00:00", "15 10:00:00"],
    ]


def test_the_fleet_is_the_most_away_and_is_parked_with_no_move(tmp_path):
    hours = [(5, 9), (6, 20), (7, 10), (8, 22), (8, 12), (9, 23), (15, 19)]
    source = feed(tmp_path, *(f"r all {n} {a}:00:00 {b}:00:00" for n, (a, b) in enumerate(hours)))
    case = imported(tmp_path, source, DEPOT.replace(", types: [Y]", ""), days=2)
    assert sum(block.arrival is None for block in case.blocks) == 5
    plan = planner.plan(case).solution.plan
    assert (plan.unparked, len(plan.stays)) == ((), len(case.blocks))
    with pytest.raises(InputError, match=r"fleet of 5 .* hold 4"):
        imported(tmp_path, source, DEPOT)


@pytest.mark.parametrize(
    ("block", "files", "expected"),
    [
        ("-", {}, "1 of the trips on these dates have no block_id"),
        ("2", {"frequencies": "trip_id,headway_secs\nt1,600"}, "given by frequencies"),
    ],
)
def test_a_trip_with_no_known_vehicle_is_refused_or_left_out(tmp_path, block, files, expected):
    source = feed(tmp_path, "r all 1 6:00:00 7:00:00", f"r all {block} 8:00:00 9:00:00", **files)
    with pytest.raises(InputError, match=expected):
        imported(tmp_path, source)
    assert passages(imported(tmp_path, source, partial=True))[0] == ["15 06:00:00"]


@pytest.mark.parametrize(
    ("trip", "files", "wanted", "expected"),
    [
        ("6:00:00 7:00:00", {}, {"routes": ["Rde"]}, "Did you mean 'Red'?"),
        ("6:00:00 7:00:00", {}, {"first_day": date(2030, 1, 1)}, "from 2027-01-01 to 2027-12-31"),
        ("6:00:00 7:00:00", {}, {"first_day": date(2027, 12, 30), "days": 3}, "to 2027-12-31, not"),
        ("6:00:00 7:00:00", {}, {"first_day": date(2026, 12, 31), "days": 3}, "from 2027-01-01"),
        ("6:00:00 7:00:00", {"agency": ""}, {}, "names no time zone"),
        ("6:00:00 7:00:00", {"routes": ROUTES + 'x,"a,0\ny,b",0'}, {}, "line 4: A quote opens"),
        ("6:00:00 7:00:00", {"routes": ROUTES + "x,Red,3"}, {}, "id:r (Red, route_type 0), id:x"),
        ("6:00:00 7:00:00", {"routes": ROUTES + "Red,9,0"}, {}, "id:r (Red, route_type 0), id:Red"),
        ("6:00:00 7:00:00", {"stop_times": ""}, {}, "has no stop_times.txt"),
        ("6:00:00 7:00:00", {"routes": "route_id;x"}, {}, "lacks 'route_id'"),
        ("6:00:00 7:00:00", {"calendar": CALENDAR.replace("1231", "1331")}, {}, "not a date"),
        ("23:50:00 00:10:00", {}, {}, "ends before it starts"),
        ("6:00:00 soon", {}, {}, "line 2, arrival_time: 'soon' is not a time"),
    ],
)
def test_one_mistake_gives_one_message_and_no_file(tmp_path, trip, files, wanted, expected):
    with pytest.raises(InputError) as error:
        imported(tmp_path, feed(tmp_path, f"r all 1 {trip}", **files), **wanted)
    (problem,) = error.value.problems
    assert expected in str(problem)
    assert not (tmp_path / "inputs/D/p.csv").exists()


def test_with_a_layout_vehicles_that_leave_together_take_different_platforms(tmp_path):
    source = feed(tmp_path, "r all 1 6:00:00 7:00:00", "r all 2 6:00:00 9:00:00")
    blocks = imported(tmp_path, source).blocks
    assert sorted(b.departure.platform for b in blocks if b.departure) == ["P1", "P2"]
    assert {b.arrival.platform for b in blocks if b.arrival} == {"P1"}
    only = imported(tmp_path, source, platform="p2").blocks
    assert {event.platform for b in only for event in (b.arrival, b.departure) if event} == {"P2"}


@pytest.mark.parametrize(
    ("second", "files", "expected", "fleet"),
    [
        ("r Work 2", {}, "a service that no calendar lists: t1", 1),
        ("r all 1", {}, "run at the same time, in 1", 2),
        ("r all 2", {"stop_times": STOPS}, "no stop times: t1", 1),
    ],
)
def test_only_partial_goes_on_where_the_fleet_is_in_doubt(tmp_path, second, files, expected, fleet):
    source = feed(tmp_path, "r all 1 6:00:00 7:00:00", f"{second} 6:10:00 7:10:00", **files)
    with pytest.raises(InputError, match=expected):
        imported(tmp_path, source)
    assert sum(not b.arrival for b in imported(tmp_path, source, partial=True).blocks) == fleet


def test_a_route_is_asked_for_by_id_or_name_and_is_named(tmp_path):
    trips = ("r all 1 6:00:00 7:00:00", "Red all 2 8:00:00 9:00:00", "r2 all 3 9:00:00 9:30:00")
    source = feed(tmp_path, *trips, routes=ROUTES + "Red,9,0\nr2,Red,0")
    assert passages(imported(tmp_path, source, routes=["id:Red"]))[0] == ["15 08:00:00"]
    by_name = replace(WANTED, routes=["name:Red"])
    lines = import_feed(source, by_name, tmp_path / "inputs/D/q.csv")
    assert lines[1] == "Routes taken: id:r (Red, route_type 0), id:r2 (Red, route_type 0)."


def test_a_bus_with_the_same_block_id_is_another_vehicle(tmp_path):
    source = feed(tmp_path, "r all 1 6:00:00 7:00:00", "b all 1 20:00:00 23:00:00", routes=ROUTES)
    assert passages(imported(tmp_path, source)) == [["15 06:00:00"], ["15 07:00:00"]]


def linked(*pairs):
    return "from_trip_id,to_trip_id,transfer_type\n" + "\n".join(pairs)


@pytest.mark.parametrize("blocks", ["78", "--", "7-"])
@pytest.mark.parametrize("link", ["t0,t1,4", "t0,t1,5"])
def test_linked_trips_are_one_vehicle_also_on_another_route(tmp_path, blocks, link):
    trips = (f"r all {blocks[0]} 6:00:00 7:00:00", f"b all {blocks[1]} 7:10:00 8:00:00")
    source = feed(tmp_path, *trips, transfers=linked(link, "t1,t0,1"))
    assert passages(imported(tmp_path, source)) == [["15 06:00:00"], ["15 08:00:00"]]


def test_a_link_outranks_a_block_and_may_lead_into_the_next_day(tmp_path):
    trips = ("r all 1 22:00:00 24:10:00", "r all 1 24:30:00 25:00:00", "r all 2 0:20:00 3:00:00")
    case = imported(tmp_path, feed(tmp_path, *trips, transfers=linked("t0,t2,4")), days=2)
    assert passages(case) == [
        ["15 00:20:00", "15 22:00:00", "16 00:30:00", "16 22:00:00"],
        ["15 03:00:00", "16 01:00:00", "16 03:00:00", "17 01:00:00"],
    ]


def test_a_train_that_is_split_leaves_the_fleet_in_doubt(tmp_path):
    trips = ("r all 1 6:00:00 7:00:00", "r all 2 7:00:00 8:00:00", "r all 3 7:00:00 9:00:00")
    with pytest.raises(InputError, match="split or joined at the linked trips t0"):
        imported(tmp_path, feed(tmp_path, *trips, transfers=linked("t0,t1,4", "t0,t2,4")))


@pytest.mark.parametrize("name", ['"Fair "Lights" shuttle"', '"Fair" ', '"Fair\nshuttle"', 'F"air'])
def test_stray_quotes_are_read(tmp_path, name):
    source = feed(tmp_path, "r all 1 6:00:00 7:00:00", routes=f"{ROUTES}x,{name},3")
    assert passages(imported(tmp_path, source))[0] == ["15 06:00:00"]


def test_an_outing_over_the_repeated_hour_keeps_its_true_length(tmp_path):
    source = feed(tmp_path, "r all 1 26:40:00 27:10:00")
    before, after = imported(tmp_path, source, first_day=date(2027, 10, 30)).blocks
    assert after.arrival.at - before.departure.at == 30 * 60


def test_feeds_in_one_zip_are_never_mixed(tmp_path):
    for folder, time in (("old", "6"), ("new", "8")):
        (tmp_path / "both" / folder).mkdir(parents=True)
        feed(tmp_path / "both" / folder, f"r all 1 {time}:00:00 9:00:00")
    archive = Path(shutil.make_archive(str(tmp_path / "both"), "zip", tmp_path / "both"))
    with pytest.raises(InputError, match="'new/feed', 'old/feed'"):
        imported(tmp_path, archive)


def test_the_command_reads_a_zipped_folder_and_keeps_what_is_there(tmp_path):
    expected = imported(tmp_path, feed(tmp_path, "r all 1 6:00:00 7:00:00")).blocks
    archive = shutil.make_archive(str(tmp_path / "feed"), "zip", tmp_path, "feed")
    table = tmp_path / "inputs/D/q.csv"
    options = "--depot D --period q --route r --from 2027-03-15 --days 1 --type X --size 4"
    command = ["import", "gtfs", archive, *options.split(), "-d", str(tmp_path)]
    table.write_text("block,type,size,arrival_time\nmine")
    assert "not from an import" in str(CliRunner().invoke(app, [*command, "--overwrite"]).exception)
    assert table.read_text().endswith("mine")
    table.unlink()
    CliRunner().invoke(app, [*command, "--days", "2"])
    assert "Add --overwrite" in str(CliRunner().invoke(app, command).exception)
    assert "the fleet is 1" in CliRunner().invoke(app, [*command, "--overwrite"]).output
    assert read_case("", table.with_name("depot.yaml"), table).blocks == expected
    assert CliRunner().invoke(app, [*command, "--period", "../x"]).exit_code == 2


@pytest.mark.skipif(not SEATTLE.exists(), reason="needs ../shared/operators/seattle-2017.zip")
@pytest.mark.parametrize(("day", "leavings"), [(27, 154), (20, 126)])
def test_seattles_link(tmp_path, day, leavings):
    depot = DEPOT.replace("capacity: 8", "capacity: 40")
    case = imported(
        tmp_path, SEATTLE, depot, routes=["Link"], first_day=date(2017, 11, day), days=7
    )
    assert sum(block.departure is not None for block in case.blocks) == leavings
    assert sum(block.arrival is None for block in case.blocks) == 19

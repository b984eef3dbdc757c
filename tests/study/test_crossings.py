import csv
from collections import Counter
from decimal import Decimal
from itertools import combinations, permutations, product
from random import Random

import pytest

from shuntplan._study.crossings.calendars import Calendars
from shuntplan._study.crossings.parking import Siding, can_park
from shuntplan._study.crossings.study import Row, study_crossings
from shuntplan.model.problems import InputError
from tests.support.builders import ROOT

MIXED = "AAADAADDADDD"  # the thesis' Table 8.3
USUAL = {"blocks": None, "size": Decimal(4), "pattern": None, "samples": 10_000, "seed": 0}


def study(folder, *tracks, **options):
    """The printed table and the rows of the CSV, for a depot with tracks such as "capacity: 8"."""
    lines = (f"  S{n}: {{platforms: [P], {track}}}\n" for n, track in enumerate(tracks))
    depot = folder / "depot.yaml"
    depot.write_text(f"name: <b>\nplatforms: {{P: {{capacity: 8}}}}\ntracks:\n{''.join(lines)}")
    printed = study_crossings(depot, folder / "out", **USUAL | options)
    with (folder / "out/crossings.csv").open() as file:
        return printed, [{k: float(v) for k, v in row.items()} for row in csv.DictReader(file)]


def column(rows, name):
    return [row[name] for row in rows]


def crossings_of(stays):
    return sum(a2 < d1 < d2 for (_, d1), (a2, d2) in combinations(stays, 2))


def test_three_tracks_of_eight_give_table_8_2_and_the_thesis_findings(tmp_path):
    printed, rows = study(tmp_path, *["capacity: 8"] * 3)
    half = [1, 5, 14, 29, 49, 71, 90, 101]
    assert column(rows, "timetables") == column(rows, "tested") == half + half[::-1]
    assert column(rows, "share")[:5] == [1] * 5
    assert rows[5]["share"] < 1
    assert round(rows[10]["share"], 2) == 0.20
    assert column(rows, "parkable")[12:] == [1, 0, 0, 0]
    assert ["12", "29", "29", "1", "3%", "exact"] in [line.split() for line in printed.splitlines()]
    chart = (tmp_path / "out/crossings.html").read_text()
    assert chart.count('class="bar"') == 16
    assert "<b>" not in chart


def test_mixed_arrivals_and_departures_give_table_8_4(tmp_path):
    _, rows = study(tmp_path, *["capacity: 8"] * 2, pattern=MIXED.lower())
    assert column(rows, "timetables") == [1, 5, 14, 27, 39, 44, 39, 27, 14, 5, 1]
    assert (rows[0]["share"], rows[-1]["share"]) == (1, 0)


def test_the_two_yards_of_two_tracks_differ_as_the_thesis_says(tmp_path):
    _, even = study(tmp_path, "capacity: 12", "capacity: 12")
    _, uneven = study(tmp_path, "capacity: 8", "capacity: 16")
    assert even[3]["share"] > uneven[3]["share"]
    assert even[4]["share"] < uneven[4]["share"]


def test_ends_and_decimal_sizes_are_read_from_the_depot(tmp_path):
    options = {"blocks": 3, "size": Decimal("0.1")}
    for track, parkable in [
        ("capacity: 0.3", [1, 0, 0, 0]),
        ("capacity: 0.3, ends: 2, through: true", [0, 0, 0, 1]),
        ("capacity: 0.3, ends: 2", [1, 2, 2, 1]),
        ("capacity: 0.29, ends: 2", [0, 0, 0, 0]),
    ]:
        assert column(study(tmp_path, track, **options)[1], "parkable") == parkable


@pytest.mark.parametrize("pattern", ["AD", "ADAD", "AAAAADDDDD", MIXED])
def test_every_calendar_has_one_index_under_its_crossings(pattern):
    arrivals = [time for time, event in enumerate(pattern) if event == "A"]
    departures = [time for time, event in enumerate(pattern) if event == "D"]
    pairings = (tuple(zip(arrivals, order, strict=True)) for order in permutations(departures))
    expected = Counter((crossings_of(s), s) for s in pairings if all(a < d for a, d in s))
    calendars = Calendars(pattern)
    assert expected == Counter(
        (crossings, tuple(calendars.calendar(crossings, index)))
        for crossings, count in enumerate(calendars.counts)
        for index in range(count)
    )


def fits(stays, siding):
    """Tries every end for every entry, and runs the track event by event."""
    entries, exits = {"dead end": ("A", "A"), "through": ("A", "B"), "two ends": ("AB", "AB")}[
        siding.kind
    ]
    events = sorted((time, block) for block, stay in enumerate(stays) for time in stay)
    for ends in product(entries, repeat=len(stays)):
        line = []
        for _, block in events:
            if block not in line:
                line.insert(len(line) if ends[block] == "A" else 0, block)
            elif any(line[-1 if end == "A" else 0] == block for end in exits):
                line.remove(block)
            else:
                break
            if len(line) > siding.slots:
                break
        else:
            return True
    return False


def test_the_parking_test_agrees_with_trying_everything():
    random, answers = Random(0), Counter()
    for _ in range(400):
        calendars = Calendars(random.choice(["AAAAAADDDDDD", MIXED, "AAAADAADDADDDD"]))
        crossings = random.randrange(len(calendars.counts))
        stays = calendars.calendar(crossings, random.randrange(calendars.counts[crossings]))
        kinds = random.choices(
            ["dead end", "through", "two ends"], [3, 1, 1], k=random.randint(1, 3)
        )
        sidings = [Siding(kind, random.randint(1, 5)) for kind in kinds]
        expected = any(
            all(
                fits([s for s, track in zip(stays, tracks, strict=True) if track == n], siding)
                for n, siding in enumerate(sidings)
            )
            for tracks in product(range(len(sidings)), repeat=len(stays))
        )
        assert can_park(stays, sidings) is expected, (stays, sidings)
        answers[expected] += 1
    assert min(answers[True], answers[False]) > 100


def test_a_timetable_that_is_too_hard_is_undecided_and_widens_the_range():
    stays = Calendars("AAADDD").calendar(0, 0)
    assert can_park(stays, [Siding("dead end", 3)], most_states=1) is None
    assert Row(0, timetables=10, tested=10, parkable=4, undecided=2).interval == (0.4, 0.6)


def test_sampling_is_seeded_and_its_ranges_hold_the_exact_shares(tmp_path):
    tracks = ["capacity: 8"] * 3
    _, exact = study(tmp_path, *tracks)
    printed, drawn = study(tmp_path, *tracks, samples=480, seed=1)
    assert printed.startswith("About")
    assert column(drawn, "tested") == [min(30, row["timetables"]) for row in exact]
    inside = [d["low"] <= e["share"] <= d["high"] for d, e in zip(drawn, exact, strict=True)]
    assert sum(inside) >= 15
    assert study(tmp_path, *tracks, samples=480, seed=1)[1] == drawn
    assert study(tmp_path, *tracks, samples=480, seed=2)[1] != drawn


def test_a_track_that_no_platform_reaches_is_left_out(tmp_path):
    options = USUAL | {"pattern": "A" * 16 + "D" * 16, "samples": 1}
    printed = study_crossings(ROOT / "inputs/HI/depot.yaml", tmp_path, **options)
    assert "no platform leads there: S2" in printed
    assert printed.startswith("About 0%")  # with S2, 16 blocks would have room


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"pattern": "AXD"}, "AXD"),
        ({"pattern": "DA"}, "not an order"),
        ({"pattern": "AAD"}, "not an order"),
        ({"pattern": ""}, "not an order"),
        ({"pattern": "AADD", "blocks": 3}, "2 blocks, not 3"),
        ({"pattern": "AADD", "blocks": 6}, "2 blocks, not 6"),
        ({"blocks": 10**9}, "1 to 24"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(tmp_path, options, says):
    with pytest.raises(InputError, match=says):
        study(tmp_path, "capacity: 8", **options)
    assert not (tmp_path / "out").exists()


def test_a_bad_depot_is_refused(tmp_path):
    with pytest.raises(InputError, match="lots"):
        study(tmp_path, "capacity: lots")


def test_a_yard_that_is_too_small_for_the_blocks_says_so(tmp_path):
    assert "hold 2 such blocks, and 3 would" in study(tmp_path, "capacity: 9", blocks=3)[0]
    assert "such blocks" not in study(tmp_path, "capacity: 9", pattern="AADADD")[0]

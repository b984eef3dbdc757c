"""Plans that no driver could carry out are refused at every depot."""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, product

import pytest

from shuntplan._shunting.rules.positions import stopping_points
from shuntplan._shunting.rules.states import play
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Pins
from shuntplan.model.layout import UnitType
from shuntplan.model.plan import Plan
from tests.formats.small_yard import PLAN, broken_rules, edited
from tests.support.yards import call, fan, make_actions, make_depot, place, switch, unit, yard_case


def codes(case, *rows):
    return [problem.code for problem in check_actions(case, make_actions(*rows))]


def through(blocks, length, **settings):
    """Track T between the platforms W and E. Nothing needs time to turn."""
    places = [place("W", line="A"), place("E", line="B"), place("T", length)]
    junctions = [switch("S1", "W.B", "T.A"), switch("S2", "T.B", "E.A")]
    return yard_case(blocks, make_depot(places, junctions, types={}), **settings)


def visits(stays):
    """Each stay is a name, a size, and the hour and platform of its arrival and its departure."""
    ways_in, ways_out = (
        {"W": "W.B>S1>T.A", "E": "E.A>S2>T.B"},
        {"W": "T.A>S1>W.B", "E": "T.B>S2>E.A"},
    )
    blocks, rows = [], []
    for name, size, comes, source, goes, target in stays:
        blocks.append(unit(name, call(3600 * comes, source), call(3600 * goes + 120, target), size))
        rows += [(comes, f"{comes}:00 {comes}:00 arrive {name} {source}")]
        rows += [(comes, f"{comes}:00 {comes}:02 move {name} {ways_in[source]}")]
        rows += [(goes, f"{goes}:00 {goes}:00 reverse {name} T")] * (source == target)
        rows += [(goes, f"{goes}:00 {goes}:02 move {name} {ways_out[target]}")]
        rows += [(goes, f"{goes}:02 {goes}:02 depart {name} {target}")]
    return blocks, [row for _, row in sorted(rows, key=lambda row: row[0])]


SLIDE = [("dead", 100, 1, "W", 9, "W"), ("b", 100, 2, "W", 3, "W"), ("c", 100, 4, "E", 5, "E")]


def test_nothing_rolls_by_itself():
    blocks, rows = visits(SLIDE)
    assert codes(through(blocks, 299), *rows) == ["must-roll"]
    assert codes(through(blocks, 300), *rows) == []
    assert codes(through(blocks, 200, stand_still=False), *rows) == []


def test_a_frozen_past_that_rolled_is_excused_and_the_future_is_not():
    blocks, rows = visits(SLIDE)
    names = {block.name: block.name for block in blocks}
    accepted = Accepted(tuple(blocks), Plan((), actions=make_actions(*rows)), names)
    for until, expected in ((241, []), (240, ["must-roll"])):
        case = through(blocks, 200, accepted=accepted, pins=Pins(freeze_until=until))
        assert codes(case, *rows) == expected


def random_stays(chance):
    """With the pairs that lie together, the one on the A side first."""
    row, stays, beside = [], {}, set()
    for hour in range(1, 99):
        side = chance.choice("WE")
        if len(stays) < 5 and (not row or (len(row) < 3 and chance.random() < 0.6)):
            name = str(len(stays))
            stays[name] = [name, chance.randint(1, 2), hour, side]
            row.insert(0 if side == "W" else len(row), name)
            beside |= set(combinations(row, 2))
        elif row:
            stays[row.pop(0 if side == "W" else -1)] += [hour, side]
    return list(stays.values()), beside


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_is_valid_exactly_if_each_block_can_be_given_one_stretch(seed):
    stays, beside = random_stays(random.Random(seed))
    size = {name: size for name, size, *_ in stays}

    def apart(low):
        return all(low[a] + size[a] <= low[b] for a, b in beside)

    def fits(length):
        choices = product(*(range(length - each + 1) for each in size.values()))
        return any(apart(dict(zip(size, lows, strict=True))) for lows in choices)

    least = next(length for length in range(2, 11) if fits(length))
    blocks, rows = visits(stays)
    case = through(blocks, least)
    assert codes(case, *rows) == []
    assert least == 2 or {*codes(through(blocks, least - 1), *rows)} & {
        "must-roll",
        "over-capacity",
    }
    stops = [
        s for s in stopping_points(case, list(play(case, make_actions(*rows)))) if s.place == "T"
    ]
    assert apart({stop.consist[0]: stop.low for stop in stops})
    assert all(Decimal(0) <= stop.low < stop.high <= least for stop in stops)


@pytest.mark.parametrize(
    ("minutes", "overrides", "expected"),
    [(52, "", []), (53, "", ["drawn-out"]), (53, "max_overstay: 1440", [])],
)
def test_a_slow_wash_is_no_stabling(tmp_path, minutes, overrides, expected):
    later = (f"21:{was} => 21:{was + minutes - 22}" for was in (28, 25, 22))
    assert broken_rules(tmp_path, edited(PLAN, *later), overrides=overrides) == expected


def test_neither_is_a_slow_move_or_a_second_reversal():
    case, came = yard_case([unit("a", "20:00", "23:00")]), "20:00 20:00 arrive a P"
    parked = (came, "20:00 20:02 move a P.B>S>1.A", "20:02 20:04 reverse a 1")
    assert codes(case, *parked, "22:00 23:00 move a 1.A>S>P.B", "23:00 23:00 depart a P") == [
        "drawn-out"
    ]
    turns = ("20:00 20:30 reverse a P", "20:30 21:00 reverse a P")
    case = yard_case([unit("a", "20:00", None)])
    assert codes(case, came, *turns, "21:00 21:02 move a P.B>S>1.A") == ["reversed-twice"]


@pytest.mark.parametrize(
    ("family", "joined", "expected"),
    [(None, False, ["unlike-fleets"]), ("F", False, []), (None, True, [])],
)
def test_only_like_fleets_couple(family, joined, expected):
    blocks = [unit(name, None, None, 50, kind, start_track="1") for name, kind in ("aX", "bY")]
    if joined:  # through a third type
        pairs = [("c", "X", "1"), ("d", "Z", "1"), ("e", "Z", "2"), ("f", "Y", "2")]
        blocks += [unit(n, call(f"2{t}:00", train=t), None, 50, kind) for n, kind, t in pairs]
    case = yard_case(blocks, fan(types=dict.fromkeys("XY", UnitType(family=family))))
    assert codes(replace(case, pins=Pins(horizon=(0, None))), "1:00 1:05 couple a+b 1") == expected


@pytest.mark.parametrize(("leaves", "expected"), [("21:01", ["switch-in-move"]), ("21:02", [])])
def test_a_train_holds_its_switch(leaves, expected):
    places = [place("P", line="A"), place("Q", line="A"), place("T")]
    express = unit("x", call(leaves, "Q"), call(leaves, "Q", end="B"))
    depot = make_depot(places, [switch("S", "P.B Q.B", "T.A")])
    rows = ("21:00 21:00 arrive a P", "21:00 21:02 move a P.B>S>T.A")
    runs = (f"{leaves} {leaves} {kind} x Q" for kind in ("arrive", "depart"))
    assert codes(yard_case([unit("a", "21:00", None), express], depot), *rows, *runs) == expected

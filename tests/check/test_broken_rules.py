"""Each clause of each rule: a plan that breaks it alone, beside a near miss that is valid."""

from dataclasses import dataclass, field

import pytest

from shuntplan.check import check_plan
from shuntplan.check._parking.codes import RULE_OF
from shuntplan.model.case import Closure, PinnedMove, Pins, Wait
from tests.support.builders import ROOT, accept, at, block, event, make_case, make_plan, track


@dataclass
class Example:
    """Plans are rows as for `make_plan`, joined by commas."""

    code: str
    blocks: list
    wrong: str
    right: str
    case: dict = field(default_factory=dict)
    mended: dict = field(default_factory=dict)  # what the valid plan's case has instead
    exchanges: tuple = (None, None)  # of the wrong plan and the right one


A = block("a", "8:00", "12:00")
B = block("b", "9:00", "13:00")
INNER = block("b", "9:00", "11:00")
SLEEPER = block("n", "1:00", "5:00")
STANDING = block("s", None, "12:00", start_track="S1")
WAITER = block("w", event("8:00", window=10), event("12:00", window=10))
IN, OUT = event("8:00", train="1"), event("12:00", train="2")
TWO_ENDS = {"tracks": [track("S1", ends=2)]}
THROUGH = {"tracks": [track("S1", ends=2, through=True)]}
APART = {"tracks": [track("S1", platforms=["P1"]), track("S2", platforms=["P2"])]}
FREE = {"matching": "free"}
SWAP = {"a": "b", "b": "a"}
A_ON_S1 = "a S1 8:00 12:00"
A_MOVES = "a S1 8:00 10:00, a S2 10:00 12:00"
BOTH = "a S1 8:00 12:00, b S2 9:00 13:00"
SWAPPED = "a S1 8:00 13:00, b S2 9:00 12:00"


def rows(text, departures=None):
    return make_plan(*filter(None, text.split(", ")), departures=departures)


def pins(**fields):
    return {"pins": Pins(**fields)}


def frozen(until, blocks, plan, departures=None):
    return pins(freeze_until=at(until)) | {"accepted": accept(blocks, rows(plan, departures))}


# fmt: off
EXAMPLES = {
    "a block that the timetable lacks": Example("unknown-block", [A], "a, z S1 8:00 9:00", "a"),
    "an unparked block that it lacks": Example("unknown-block", [A], "a, z", "a"),
    "a place that the depot lacks": Example("unknown-place", [A], "a S9 8:00 12:00", A_ON_S1),
    "a forgotten block": Example("block-missing", [A], "", "a"),
    "parked and unparked": Example("parked-and-unparked", [A], f"a, {A_ON_S1}", A_ON_S1),
    "a stay that runs backwards": Example(
        "stay-backwards", [block("w", event("8:00", window=9), event("8:10", "P2", window=9))],
        "w S1 8:06 8:04", "w S1 8:04 8:06"),
    "an early start": Example("route-start", [A], "a S1 7:59 12:00", A_ON_S1),
    "a late start": Example("route-start", [A], "a S1 8:01 12:00", A_ON_S1),
    "a start for a standing block": Example(
        "route-start", [STANDING], "s S1 8:00 12:00", "s S1 - 12:00"),
    "an early end": Example("route-end", [A], "a S1 8:00 11:59", A_ON_S1),
    "a late end": Example("route-end", [A], "a S1 8:00 12:01", A_ON_S1),
    "an end for a remaining block": Example(
        "route-end", [block("a", "8:00", None)], A_ON_S1, "a S1 8:00 -"),
    "a gap": Example("route-gap", [A], "a S1 8:00 10:00, a S2 10:01 12:00", A_MOVES),
    "an overlap": Example("route-overlap", [A], "a S1 8:00 10:01, a S2 10:00 12:00", A_MOVES),
    "another start track": Example("start-track", [STANDING], "s S2 - 12:00", "s"),
    "a move to the same place": Example(
        "move-in-place", [A], "a S1 8:00 10:00, a S1 10:00 12:00", A_MOVES),
    "a move in the minute of arrival": Example(
        "move-time", [A], "a S1 8:00 8:00, a S2 8:00 12:00", A_ON_S1,
        pins(moves=(PinnedMove("a", at("8:00")),)), pins()),
    "a track out of reach on arrival": Example(
        "reach-arrival", [block("a", "8:00", event("12:00", "P2"))], "a S2 8:00 12:00", A_MOVES,
        APART),
    "a track out of reach on departure": Example(
        "reach-departure", [block("a", "8:00", event("12:00", "P2"))], A_ON_S1, A_MOVES, APART),
    "another platform than the arrival's": Example(
        "reach-arrival", [block("n", "1:00", event("5:00", "P2"))], "n P2 1:00 5:00",
        "n S1 1:00 3:00, n P2 3:00 5:00"),
    "a move to a platform that the track does not list": Example(
        "reach-move", [block("n", "1:00", event("5:00", "P2"))], "n S1 1:00 3:00, n P2 3:00 5:00",
        "n S1 1:00 2:00, n S2 2:00 3:00, n P2 3:00 5:00", APART),
    "a move between platforms": Example(
        "reach-move", [block("n", "1:00", event("5:00", "P2"))], "n P1 1:00 3:00, n P2 3:00 5:00",
        "n P1 1:00 2:00, n S1 2:00 3:00, n P2 3:00 5:00",
        {"platforms": {"P1": 8, "P2": 8, "P3": 8}}),
    "a type that the track does not admit": Example(
        "track-type", [A], A_ON_S1, "a S2 8:00 12:00",
        {"tracks": [track("S1", types=("Y",)), track("S2", types=("X", "Y"))]}),
    "a closed track": Example(
        "place-closed", [A], A_ON_S1, "a S2 8:00 12:00", pins(closed=(Closure("S1"),))),
    "the first minute of a closure": Example(
        "place-closed", [A], A_ON_S1, A_ON_S1, pins(closed=(Closure("S1", start=at("12:00")),)),
        pins(closed=(Closure("S1", start=at("12:01")),))),
    "the last minute of a closure": Example(
        "place-closed", [SLEEPER], "n P1 1:00 5:00", "n P1 1:00 5:00",
        pins(closed=(Closure("P1", end=60),)), pins(closed=(Closure("P1", end=59),))),
    "too much on a track": Example(
        "over-capacity", [A, block("b", "9:00", "11:00", size=8)], f"{A_ON_S1}, b S1 9:00 11:00",
        f"{A_ON_S1}, b S2 9:00 11:00"),
    "decimals that fit exactly, and no more": Example(
        "over-capacity",
        [block(name, "8:00", "9:00", 83.8 if name == "c" else 42.6) for name in "abc"],
        "a S1 8:00 9:00, b S1 8:00 9:00, c S1 8:00 9:00",
        "a S2 8:00 9:00, b S2 8:00 9:00, c S2 8:00 9:00",
        {"tracks": [track("S1", "168.999999999999999"), track("S2", 169)]}),
    "tenths that floating point would not fit": Example(
        "over-capacity", [block("a", "8:00", "9:00", 0.1), block("b", "8:00", "9:00", 0.2)],
        "a S1 8:00 9:00, b S1 8:00 9:00", "a S2 8:00 9:00, b S2 8:00 9:00",
        {"tracks": [track("S1", 0.29), track("S2", 0.3)]}),
    "a platform that forbids parking": Example(
        "over-capacity", [SLEEPER], "n P1 1:00 5:00", "n P1 1:00 5:00",
        {"platforms": {"P1": 0, "P2": 8}}, {"platforms": {"P1": 4, "P2": 0}}),
    "first in, first out on a dead end": Example(
        "blocked", [A, B], f"{A_ON_S1}, b S1 9:00 13:00", BOTH),
    "first in, first out on a platform": Example(
        "blocked", [SLEEPER, block("m", "2:00", "6:00")], "n P1 1:00 5:00, m P1 2:00 6:00",
        "n S1 1:00 5:00, m S2 2:00 6:00"),
    "leaving past a block that remains": Example(
        "blocked", [A, block("b", "9:00", None)], f"{A_ON_S1}, b S1 9:00 -", "a, b S1 9:00 -"),
    "standing blocks in row order": Example(
        "blocked", [STANDING, block("t", None, "13:00", start_track="S1")],
        "s S1 - 12:00, t S1 - 13:00", "s S1 - 12:00 - B, t S1 - 13:00 - A", {}, TWO_ENDS),
    "the wrong one of two ends": Example(
        "blocked", [A, B], "a S1 8:00 12:00 A B, b S1 9:00 13:00 B A",
        "a S1 8:00 12:00 A A, b S1 9:00 13:00 B A", TWO_ENDS),
    "overtaking on a through track": Example(
        "blocked", [A, INNER], "a S1 8:00 12:00 A B, b S1 9:00 11:00 A B",
        "a S1 8:00 12:00 A B, b S1 9:00 11:00 A A", THROUGH, TWO_ENDS),
    "no end for entering": Example(
        "end-missing", [A], f"{A_ON_S1} - A", f"{A_ON_S1} B A", TWO_ENDS),
    "no end for leaving": Example("end-missing", [A], f"{A_ON_S1} A -", f"{A_ON_S1} A B", TWO_ENDS),
    "end B of a dead end": Example("no-such-end", [A], f"{A_ON_S1} A B", f"{A_ON_S1} A A"),
    "entering a through track at B": Example(
        "through-track", [A], f"{A_ON_S1} B B", f"{A_ON_S1} A B", THROUGH),
    "leaving a through track at A": Example(
        "through-track", [STANDING], "s S1 - 12:00 - A", "s S1 - 12:00 - B", THROUGH),
    "entering before another leaves takes room": Example(
        "over-capacity", [block("a", "8:00", "12:00", 8), block("b", "12:00", "12:00")],
        f"{A_ON_S1}, b S1 12:00 12:00", f"{A_ON_S1}, b S2 12:00 12:00"),
    "entering before another leaves traps it": Example(
        "blocked", [A, block("b", "12:00", "13:00")], f"{A_ON_S1}, b S1 12:00 13:00",
        f"{A_ON_S1}, b S1 12:01 13:00", {}, {"blocks": [A, block("b", "12:01", "13:00")]}),
    "arrivals in row order": Example(
        "blocked", [A, block("b", "8:00", "13:00")], f"b S1 8:00 13:00, {A_ON_S1}",
        f"{A_ON_S1}, b S1 8:00 13:00", {}, {"blocks": [block("b", "8:00", "13:00"), A]}),
    "arrivals before moved blocks": Example(
        "blocked", [A, block("b", "10:00", "11:00")], f"{A_MOVES}, b S2 10:00 11:00",
        f"{A_MOVES}, b S2 10:00 13:00", pins(moves=(PinnedMove("a", 600),)),
        {"blocks": [A, block("b", "10:00", "13:00")]}),
    "before the night": Example(
        "outside-night", [block("n", "0:29", "6:30")], "n P1 0:29 6:30", "n P1 0:30 6:30", {},
        {"blocks": [block("n", "0:30", "6:30")]}),
    "after the night": Example(
        "outside-night", [block("n", "23:00", "30:31")], "n P1 23:00 30:31", "n P1 23:00 30:31",
        {"night_window": {"from": at("23:00"), "to": at("6:30")}},
        {"night_window": {"from": at("23:00"), "to": at("6:31")}}),
    "two nights": Example(
        "outside-night", [block("n", "1:00", "29:00")], "n P1 1:00 29:00",
        "n P1 1:00 6:00, n S1 6:00 25:00, n P1 25:00 29:00"),
    "an arrival past a night stay": Example(
        "platform-in-use", [SLEEPER, block("b", "2:00", "9:00")], "n P1 1:00 5:00, b S1 2:00 9:00",
        "n P1 1:00 5:00, b"),
    "a departure past a night stay": Example(
        "platform-in-use", [SLEEPER, block("b", "2:00", "4:00")],
        "n P1 1:00 5:00, b P1 2:00 3:00, b S1 3:00 4:00", "n P1 1:00 5:00, b P1 2:00 4:00"),
    "a train strictly inside a night stay, not at its ends": Example(
        "platform-in-use", [SLEEPER, block("b", "1:00", "4:59")], "n P1 1:00 5:00, b S1 1:00 4:59",
        "n P1 1:00 5:00, b S1 1:00 5:00", {}, {"blocks": [SLEEPER, block("b", "1:00", "5:00")]}),
    "every platform taken for one minute": Example(
        "no-free-platform", [SLEEPER, block("m", event("5:00", "P2"), event("6:00", "P2"))],
        "n P1 1:00 5:00, m P2 5:00 6:00", "n P1 1:00 5:00, m P2 5:00 6:00", {},
        {"platforms": {"P1": 8, "P2": 8, "P3": 0}}),
    "a move too soon after an arrival": Example(
        "move-gap", [A], "a S1 8:00 8:19, a S2 8:19 12:00", "a S1 8:00 8:20, a S2 8:20 12:00"),
    "a move too soon before an unparked block departs": Example(
        "move-gap", [A, INNER], "a S1 8:00 10:41, a S2 10:41 12:00, b",
        "a S1 8:00 10:40, a S2 10:40 12:00, b"),
    "the gap of two drivers": Example(
        "move-gap", [A], "a S1 8:00 8:09, a S2 8:09 12:00", "a S1 8:00 8:10, a S2 8:10 12:00",
        {"drivers": 2}),
    "a move too near a pinned one": Example(
        "move-gap", [A], "a S1 8:00 10:00, a S2 10:00 10:19, a S1 10:19 12:00",
        "a S1 8:00 10:00, a S2 10:00 10:20, a S1 10:20 12:00", pins(moves=(PinnedMove("a", 600),))),
    "a long wait after arriving": Example(
        "wait-too-long", [WAITER], "w S1 8:11 12:00", "w S1 8:10 12:00"),
    "a long wait before departing": Example(
        "wait-too-long", [WAITER], "w S1 8:00 11:49", "w S1 8:00 11:50"),
    "a wait beside a night stay of its own": Example(
        "wait-before-platform", [block("n", event("0:25", window=9), "5:00")], "n P1 0:30 5:00",
        "n S1 0:30 5:00"),
    "a wait until another train arrives": Example(
        "wait-meets-train", [WAITER, block("b", "8:05", "9:00")], "w S1 8:05 12:00, b",
        "w S1 8:04 12:00, b"),
    "a wait beside another train, not its own": Example(
        "wait-meets-train", [WAITER, block("b", "8:00", "13:00")],
        "w S1 8:01 12:00, b S1 8:00 13:00", "w S1 8:01 12:00, b S1 8:00 13:00", {},
        {"blocks": [block("w", event("8:00", train="7", window=1), "12:00"),
                    block("b", event("8:00", train="7"), "13:00")]}),
    "two waits that touch": Example(
        "wait-meets-wait", [WAITER, block("b", "7:00", event("8:10", window=9))],
        "w S1 8:05 12:00, b S2 7:00 8:05", "w S1 8:05 12:00, b S2 7:00 8:06"),
    "a wait into a night stay": Example(
        "wait-meets-night", [block("w", event("1:00", window=60), "9:00"),
                             block("n", event("0:10", "P2"), "5:00")],
        "w S1 1:31 9:00, n S2 0:10 1:30, n P1 1:30 5:00",
        "w S1 1:30 9:00, n S2 0:10 1:30, n P1 1:30 5:00"),
    "a wait where waiting is fixed": Example(
        "wait-not-allowed", [WAITER], "w S1 8:04 12:00", "w S1 8:04 12:00", {"waiting": "fixed"},
        pins(waits={"w": Wait(4, 0)})),
    "an exchange with nobody": Example(
        "exchange-unknown", [A], A_ON_S1, A_ON_S1, FREE, exchanges=({"a": "z"}, None)),
    "one departure for two": Example(
        "exchange-unbalanced", [A, B], "a S1 8:00 13:00, b S2 9:00 13:00", SWAPPED, FREE,
        exchanges=({"a": "b"}, SWAP)),
    "an exchange across types": Example(
        "exchange-unlike", [A, block("b", "9:00", "13:00", type="Y")], SWAPPED, BOTH, FREE,
        exchanges=(SWAP, None)),
    "an exchange across sizes": Example(
        "exchange-unlike", [A, block("b", "9:00", "13:00", size=8)], SWAPPED, BOTH, FREE,
        exchanges=(SWAP, None)),
    "a departure before the arrival": Example(
        "exchange-too-early", [A, block("b", "12:01", None)], "a S1 8:00 -, b", "a S1 8:00 -, b",
        FREE, {"blocks": [A, block("b", "12:00", None)]}, (SWAP, SWAP)),
    "a locked departure": Example(
        "exchange-locked", [A, block("b", "9:00", "13:00", locked=True)], SWAPPED, BOTH, FREE,
        exchanges=(SWAP, None)),
    "an exchange where matching is fixed": Example(
        "exchange-not-allowed", [A, B], SWAPPED, SWAPPED, {}, pins(departures=SWAP), (SWAP, SWAP)),
    "a block with a place left out": Example(
        "pin-unparked", [A], "a", A_ON_S1, pins(park={"a": "S1"})),
    "a block with a move left out": Example(
        "pin-unparked", [A], "a", A_MOVES, pins(moves=(PinnedMove("a", 600),))),
    "another first place": Example(
        "pin-park", [A], "a S2 8:00 12:00", A_MOVES, pins(park={"a": "S1"})),
    "a pinned move not made": Example(
        "pin-move", [A], A_ON_S1, A_MOVES, pins(moves=(PinnedMove("a", 600),))),
    "a pinned move to elsewhere": Example(
        "pin-move", [A], "a S2 8:00 10:00, a S1 10:00 12:00", A_MOVES,
        pins(moves=(PinnedMove("a", 600, "S2"),))),
    "leaving a pinned platform": Example(
        "pin-platform", [SLEEPER], "n P1 1:00 3:00, n S1 3:00 5:00", "n P1 1:00 5:00",
        pins(stay_on_platform=("n",))),
    "a pinned exchange not made": Example(
        "pin-departure", [A, B], BOTH, SWAPPED, pins(departures=SWAP), exchanges=(None, SWAP)),
    "another wait than the pinned": Example(
        "pin-wait", [WAITER], "w S1 8:04 11:59", "w S1 8:04 12:00", pins(waits={"w": Wait(4, 0)})),
    "a move without automatic decisions": Example(
        "move-not-pinned", [A], A_MOVES, A_MOVES, {"automatic": False},
        pins(moves=(PinnedMove("a", 600),))),
    "a night without automatic decisions": Example(
        "night-not-pinned", [SLEEPER], "n P1 1:00 5:00", "n P1 1:00 5:00", {"automatic": False},
        pins(park={"n": "P1"})),
    "a pinned move to a platform that it does not name": Example(
        "night-not-pinned", [SLEEPER], "n S1 1:00 3:00, n P1 3:00 5:00",
        "n S1 1:00 3:00, n P1 3:00 5:00",
        {"automatic": False} | pins(moves=(PinnedMove("n", 180),)), {"automatic": True}),
    "leaving through each other": Example(
        "pass-through", [A, block("b", "9:00", "12:00")],
        "a S1 8:00 12:00 A A, b S1 9:00 12:00 A B",
        "a S1 8:00 12:00 A B, b S1 9:00 12:00 A A", TWO_ENDS),
    "a train that enters at both ends": Example(
        "train-both-ends", [block("a", IN, "12:00"), block("b", IN, "13:00")],
        "a S1 8:00 12:00 A A, b S1 8:00 13:00 B B", "a S1 8:00 12:00 A B, b S1 8:00 13:00 A B",
        TWO_ENDS),
    "a train that leaves at both ends": Example(
        "train-both-ends", [block("a", "8:00", OUT), block("b", "9:00", OUT)],
        "a S1 8:00 12:00 A B, b S1 9:00 12:00 A A", "a S1 8:00 12:00 A A, b S1 9:00 12:00 A A",
        TWO_ENDS),
    "a standing block that neither departs nor is parked": Example(
        "standing-unparked", [block("s", None, None, start_track="S1")], "s", "s S1 - -"),
    "the room of an unparked standing block": Example(
        "over-capacity", [STANDING, block("b", "13:00", "14:00", size=8)], "s, b S1 13:00 14:00",
        "s, b S2 13:00 14:00"),
    "leaving past an unparked standing block": Example(
        "blocked", [STANDING, block("t", None, "11:00", start_track="S1")], "s S1 - 12:00, t",
        "s, t S1 - 11:00"),
    "another place than the actual": Example(
        "pin-actual", [A], A_ON_S1, "a S2 8:00 12:00", pins(actual={"a": "S2"}, park={"a": "S1"})),
    "moving an immobile block": Example(
        "pin-immobile", [A], A_MOVES, A_ON_S1, pins(immobile=("a",))),
    "another departure for an immobile block": Example(
        "exchange-locked", [A, B], SWAPPED, SWAPPED, FREE | pins(immobile=("a",)), pins(),
        (SWAP, SWAP)),
    "losing an immobile block that remains": Example(
        "pin-unparked", [block("a", "8:00", None)], "a", "a S1 8:00 -", pins(immobile=("a",))),
    "a freeze of nothing": Example(
        "freeze-no-plan", [A], A_ON_S1, A_ON_S1, pins(freeze_until=600),
        frozen("10:00", [A], A_ON_S1)),
    "another place in the past": Example(
        "freeze-place", [A], "a S2 8:00 12:00", "a S2 8:00 12:00", frozen("8:01", [A], A_ON_S1),
        frozen("8:00", [A], A_ON_S1)),
    "parking what was unparked in the past": Example(
        "freeze-place", [A], A_ON_S1, "a", frozen("9:00", [A], "a")),
    "a past move undone": Example(
        "freeze-move", [A], A_ON_S1, A_ON_S1, frozen("10:01", [A], A_MOVES),
        frozen("10:00", [A], A_MOVES)),
    "a past move of a new block": Example(
        "freeze-move", [A], A_MOVES, A_ON_S1, frozen("11:00", [], "")),
    "another departure in the past": Example(
        "freeze-departure", [A, B], SWAPPED, SWAPPED, FREE | frozen("12:01", [A, B], BOTH),
        frozen("12:00", [A, B], BOTH), (SWAP, SWAP)),
}
# fmt: on


def errors(text, departures, **case):
    problems = check_plan(make_case(**case), rows(text, departures))
    return {problem.code for problem in problems if problem.severity == "error"}


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_the_wrong_plan_breaks_just_that_rule_and_the_right_one_none(example):
    case = {"blocks": example.blocks} | example.case
    assert errors(example.wrong, example.exchanges[0], **case) == {example.code}
    assert errors(example.right, example.exchanges[1], **case | example.mended) == set()


def test_every_code_has_an_example_and_is_documented():
    only_warnings = {"trains-same-minute", "accepted-breaks-rule"}  # tested where they are told
    assert {example.code for example in EXAMPLES.values()} == RULE_OF.keys() - only_warnings
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    assert [code for code in RULE_OF if f"`{code}`" not in page] == []

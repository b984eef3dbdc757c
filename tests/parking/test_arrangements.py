"""The two readings of one track with its ends open, against trying every choice of ends."""

from itertools import combinations, product
from random import Random

import pytest

from shuntplan._parking.rules.arrangements import EMPTY, at_time, choose_modes, with_span
from shuntplan._parking.rules.order import make_stay
from shuntplan._parking.rules.spans import track_spans
from shuntplan._solving.stock import size_units
from shuntplan.check import check_plan
from shuntplan.model.case import Pins, Wait
from shuntplan.model.plan import Plan
from tests.support.builders import block, event, make_case, track

ROOM = size_units(track("S1", 16).capacity)


def crowded_track(rng):
    """Few minutes and train numbers, so that ties and coupled blocks abound. Some blocks wait."""
    blocks, waits = [], {}
    for name in "abcd":
        start, end = rng.choice([0, 10, 20]), rng.choice([30, 40, 50, None])
        leaves = end and event(end, "P2", train=f"out{end}" if rng.random() < 0.7 else "", window=3)
        blocks.append(block(name, event(start, train=rng.choice("112"), window=3), leaves))
        waits[name] = Wait()
    for one in blocks:  # a wait needs the platform for its train alone
        if len({b.arrival.train for b in blocks if b.start == one.start}) == 1:
            waits[one.name] = Wait(rng.choice([0, 2]), 0)
    return make_case(blocks, [track("S1", 16, ends=2)], pins=Pins(waits=waits))


def is_valid(case, spans, modes):
    pairs = zip(spans, modes, strict=True)
    stays = [make_stay(case, s.block.name, "S1", s.start, s.end, mode) for s, mode in pairs]
    out = set(case.by_name) - {stay.block for stay in stays}
    return all(p.severity == "warning" for p in check_plan(case, Plan(tuple(stays), tuple(out))))


def takes(spans):
    state = EMPTY
    for i, span in enumerate(spans):
        if not (state := with_span(spans, "S1", ROOM, at_time(spans, state, span.start), i)):
            return False
    return True


def test_both_readings_agree_with_the_checker():
    verdicts = []
    for seed in range(25):
        rng = Random(seed)
        case = crowded_track(rng)
        every = track_spans(case, Plan((), tuple(case.by_name)))
        for spans in (every, *combinations(every, 3)):
            choices = product(range(4), repeat=len(spans))
            verdicts.append(any(is_valid(case, spans, modes) for modes in choices))
            chosen = choose_modes(spans, "S1", ROOM, [rng.randrange(4) for _ in spans])
            assert takes(spans) == (chosen is not None) == verdicts[-1], seed
            assert chosen is None or is_valid(case, spans, chosen), seed
    assert min(verdicts.count(True), verdicts.count(False)) >= 5


@pytest.mark.parametrize("count", [10, 40])
def test_nested_stays_do_not_multiply_the_ways(count):
    blocks = [block(str(n), n, 1000 - n, size="0.1") for n in range(count)]
    case = make_case(blocks, [track("S1", 16, ends=2)])
    spans, state = track_spans(case, Plan((), tuple(case.by_name))), EMPTY
    for i in range(count):
        state = with_span(spans, "S1", ROOM, state, i)
    assert sum(map(len, state)) == 2 * count + 1

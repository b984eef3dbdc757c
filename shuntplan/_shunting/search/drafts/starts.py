"""Where annealing starts: from nothing, from the accepted plan, or with fewer blocks."""

from random import Random

import numpy as np

from shuntplan._shunting.search.drafts.accepted import add_accepted
from shuntplan._shunting.search.drafts.outline import Draft, Outline, blocks_of
from shuntplan._shunting.search.drafts.pins import add_pins
from shuntplan._shunting.search.matching import Takers, keep_together
from shuntplan._shunting.search.periods import Period

Start = tuple[Draft, list[int]]  # with a block of each train that has yet to get its trips


def fresh(period: Period, random: Random) -> Start:
    case = period.case
    trains = {case.train_of(block, way): None for block in period.blocks for way in ("in", "out")}
    arriving = [case.trains[t] for t in trains if t.direction == "in"]
    departing = [case.trains[t] for t in trains if t.direction == "out" and t.at is not None]
    takers = keep_together(arriving, departing, period.classes, _usual(period), random)
    firsts = (block for train in arriving for block in (train[:1] if train[0].arrival else train))
    return _pinned(Outline(period, takers)), [period.numbers[block.name] for block in firsts]


def as_accepted(period: Period) -> Start:
    outline = Outline(period, _usual(period))
    add_accepted(outline)
    known = {name for action in period.anchors.accepted for name in action.blocks}
    known -= set(period.case.pins.immobile)
    return _pinned(outline), [n for name, n in period.numbers.items() if name not in known]


def only_required(period: Period) -> Start:
    draft = _pinned(Outline(period, _usual(period)))
    draft.missing[:] = ~period.required
    return draft, np.flatnonzero(period.required).tolist()


def without_first_fault(period: Period, draft: Draft) -> Draft | None:
    """Unparks a block of the first trip with a fault, or else of the last trip before that."""
    troubled = np.flatnonzero(draft.trips["trouble"])
    for trip in draft.trips[troubled[0] :: -1] if len(troubled) else ():
        for block in (*blocks_of(trip)[::-1], trip["culprit"]):
            if block >= 0 and not (draft.missing[block] or period.required[block]):
                draft.missing[block] = True
                return draft
    return None


def _usual(period: Period) -> Takers:
    return {period.anchors.usual_row(block).name: block.name for block in period.blocks}


def _pinned(outline: Outline) -> Draft:
    add_pins(outline)
    return outline.draft()

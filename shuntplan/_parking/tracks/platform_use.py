"""Rules 6 and 8 for fixed stays: the blocks that cannot be parked for want of their platform."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shuntplan._parking.rules.spans import Span
from shuntplan._solving.reach import longest_waits
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.train import Train


class _PlatformUse(NamedTuple):
    platform: str
    start: Minute
    end: Minute
    train: Train


def barred_blocks(case: Case, plan: Plan, spans: Sequence[Span]) -> set[str]:
    """The unparked blocks that would run into a night stay or into another train's wait."""
    unparked = [span for span in spans if span.stay is None]
    if not unparked:
        return set()
    nights = [stay for stay in plan.stays if stay.place in case.depot.platforms]
    waits = [p for span in spans if span.stay for p in _passages(case, span) if p.start < p.end]
    longest = dict(zip(case.by_name, longest_waits(case), strict=True))
    barred = set()
    for span in unparked:
        name, (after, before) = span.block.name, span.waits
        if (
            after > longest[name][0]
            or before > longest[plan.departures.get(name, name)][1]
            or any(_blocked(passage, nights, waits) for passage in _passages(case, span))
        ):
            barred.add(name)
        else:
            waits += [passage for passage in _passages(case, span) if passage.start < passage.end]
    return barred


def _blocked(this: _PlatformUse, nights: Sequence[Stay], waits: Sequence[_PlatformUse]) -> bool:
    return any(
        stay.place == this.platform and stay.start < this.end and this.start < stay.end
        for stay in nights
    ) or any(
        wait.platform == this.platform and wait.start <= this.end and this.start <= wait.end
        for wait in waits
        if wait.train != this.train
    )


def _passages(case: Case, span: Span) -> Iterator[_PlatformUse]:
    block = span.block
    if span.first and block.arrival:
        train = case.train_of(block, "in")
        yield _PlatformUse(block.arrival.platform, block.start, span.start, train)
    if span.last and block.departure:
        train = case.train_of(block, "out")
        yield _PlatformUse(block.departure.platform, span.end, block.end, train)

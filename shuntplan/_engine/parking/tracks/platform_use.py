"""Rules 6 and 8 for fixed stays: the blocks that cannot be parked for want of their platform."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from shuntplan._rules.cost import train_of
from shuntplan._rules.reach import longest_waits
from shuntplan._rules.spans import Span
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Plan, Stay


class _Passage(NamedTuple):
    platform: str
    start: Minute
    end: Minute
    train: Hashable


def barred_blocks(case: Case, plan: Plan, spans: Sequence[Span]) -> set[str]:
    """The unparked blocks that would run into a night stay or into another train's wait."""
    unparked = [span for span in spans if span.stay is None]
    if not unparked:
        return set()
    nights = [stay for stay in plan.stays if stay.place in case.depot.platforms]
    waits = [p for span in spans if span.stay for p in _passages(span) if p.start < p.end]
    longest = dict(zip(case.by_name, longest_waits(case), strict=True))
    barred = set()
    for span in unparked:
        name = span.block.name
        if (
            span.start - span.block.start > longest[name][0]
            or span.block.end - span.end > longest[plan.departures.get(name, name)][1]
            or any(_blocked(passage, nights, waits) for passage in _passages(span))
        ):
            barred.add(name)
        else:
            waits += [passage for passage in _passages(span) if passage.start < passage.end]
    return barred


def _blocked(this: _Passage, nights: Sequence[Stay], waits: Sequence[_Passage]) -> bool:
    return any(
        stay.place == this.platform and stay.start < this.end and this.start < stay.end
        for stay in nights
    ) or any(
        wait.platform == this.platform and wait.start <= this.end and this.start <= wait.end
        for wait in waits
        if wait.train != this.train
    )


def _passages(span: Span) -> Iterator[_Passage]:
    block = span.block
    if span.first and block.arrival:
        train = train_of(block.arrival, "in", block.name)
        yield _Passage(block.arrival.platform, block.start, span.start, train)
    if span.last and block.departure:
        train = train_of(block.departure, "out", block.name)
        yield _Passage(block.departure.platform, span.end, block.end, train)

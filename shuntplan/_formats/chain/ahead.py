"""What the next period means for a case: where its horizon ends, and the morning to plan for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shuntplan._formats.accepted.retiming import Retiming, span
from shuntplan._formats.chain.calendar import Calendar
from shuntplan._formats.chain.carry import as_standing
from shuntplan._formats.chain.neighbours import Periods
from shuntplan._formats.layers import read_layers
from shuntplan._formats.overrides.closures import read_closures
from shuntplan._formats.overrides.events import widened
from shuntplan._formats.overrides.shunting import override_reader
from shuntplan._formats.timetable.assembly import assemble, read_rows
from shuntplan._formats.timetable.entries import Entry
from shuntplan._formats.timetable.passing import read_passing
from shuntplan._solving.seam import NEXT, going_on, latest_seam
from shuntplan.model import validation
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, DAY_SECONDS, Second
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.spots import Report, quoted
from shuntplan.model.timetable import Block, event_times, rematch

_TO_CLEAR = 600  # seconds that the last arrival needs before the seam, to reach a track


@dataclass(frozen=True)
class _Following:
    """The next period, on the clock of the case before it."""

    period: str
    limit: Second  # of the seam
    taken_over: dict[str, Block]  # by the earlier names
    arriving: list[Block]
    calendar: Calendar


def with_next_period(case: Case, period: str, periods: Periods, config: Any) -> Case:
    """Of several periods that carry from the case, the first to start counts."""
    with validation.postponed():
        found = [_following(case, other, periods, config) for other in periods.after(period)]
    after = min(filter(None, found), key=lambda each: each.limit, default=None)
    return _until_seam(case, after) if after else case


def _following(case: Case, period: str, periods: Periods, config: Any) -> _Following | None:
    """None unless it is a later period whose files can be read. Its own case says why not."""
    report, table = Report(), periods.table(period)
    layers = read_layers(config, periods.overrides(period), None, report)
    rows = read_rows(table, case.depot, layers, report)
    onward = rows and Retiming.onward(case.clock, case.blocks, rows.clock, rows.blocks)
    if not (rows and onward):
        return None
    back = onward.back()
    listed = list(map(back.block, rows.blocks))
    if min(event_times(listed)) // 60 <= min(event_times(case.blocks)) // 60:
        return None
    limit = latest_seam(case.blocks, listed)
    carried = [Entry(onward.block(block), rows.file) for block in _left(case, listed, limit)]
    empty = Case(period, case.depot, (), settings=layers.settings)
    if (timetable := assemble(empty, rows, carried, layers, rows.file)) is None:
        return None
    later = widened(timetable.case, DAY_SECONDS, 0)
    trains = read_passing(later, table, report, check_dates=False)  # only its case has its horizon
    # Its passing trains may be a pattern, which says nothing of the days before its first.
    passing = [t for t in trains if t.end > 60 * later.clock.origin]
    reader = override_reader(later, timetable.spots, {})
    calendar = Calendar(tuple(read_closures(reader, layers.own.listed("closed"))), tuple(passing))
    if report.errors:
        return None
    blocks = {block.name: back.block(block) for block in later.blocks}
    taken_over = {then: blocks.pop(name) for then, name in timetable.carried.items()}
    if later.settings.matching == "fixed":
        named = {block.painted for block in listed}
        taken_over = {n: replace(b, locked=b.painted in named) for n, b in taken_over.items()}
    arriving = [block for block in blocks.values() if block.arrival]
    return _Following(period, limit, taken_over, arriving, calendar.retimed(back).since(limit))


def _left(case: Case, later: Sequence[Block], limit: Second) -> Iterator[Block]:
    """What the case leaves at `limit`. No plan has placed it yet; for pairing any track will do."""
    anywhere = next(iter(case.depot.tracks))
    tracks = {block.painted: block.start_track for block in later if block.start_track}
    for block in rematch(case.blocks, case.pins.departures):
        if 60 * block.start < limit <= 60 * block.end:
            standing = as_standing(block, tracks.get(block.painted, anywhere), limit)
            yield replace(standing, start_train="")
        elif 60 * block.end >= limit:
            yield block


def _until_seam(case: Case, after: _Following) -> Case:
    """Its horizon ends at the seam, unless it has trains or pins of its own beyond that."""
    pins, end = case.pins, case.horizon[1]
    minutes = [pins.freeze_until, *(m.time for m in pins.moves), *(t.time for t in pins.tasks)]
    needed = [60 * minute + 60 for minute in minutes if minute is not None]
    needed += [block.arrival.at + _TO_CLEAR for block in case.blocks if block.arrival]
    needed += [block.departure.at + 1 for block in case.blocks if block.departure]
    if max(needed) <= after.limit:
        end = min(end, after.limit)
        case = replace(case, pins=replace(pins, horizon=(pins.horizon[0], end)))
    else:
        message = (
            f"The period {quoted(after.period)} starts before this one is over. It takes over the "
            f"yard by {case.clock.text(after.limit // 60)}, with the trains that are still to run."
        )
        hint = "From its first job on, work to its plan."
        overlap = Problem("periods-overlap", message, "warning", hint=hint)
        case = replace(case, warnings=(*case.warnings, overlap))
    case = after.calendar.added_to(case, case.horizon[0], after.limit)
    return replace(case, ahead=_ahead(case, after, end))


def _ahead(case: Case, after: _Following, end: Second) -> Case | None:
    """None if no block that remains is needed in the next period's first day."""
    pins = case.pins
    # These stay where they are told to, whatever the next period would like.
    bound = {*pins.immobile, *pins.failed, *pins.departures}
    free = {b.name for b in case.blocks if not (b.departure or b.end_track or b.name in bound)}
    leaving = {name: block for name, block in after.taken_over.items() if name in free}
    first = (span([*leaving.values(), *after.arriving]) or (0, 0))[0]
    leaving = {name: block for name, block in leaving.items() if block.end <= first + DAY}
    if not leaving:
        return None
    last = max(block.end for block in leaving.values())
    # Where the periods overlap, the next morning is seen as if it came after this period.
    delay = 0 if end <= after.limit else (end - after.limit) // 60 + 1
    blocks = [replace(block, name=name) for name, block in leaving.items()]
    for block in after.arriving:
        if block.start <= last:
            visit = replace(block, name=block.name + NEXT, unit="", tasks=(), end_track=None)
            blocks.append(visit if block.end <= last else replace(visit, departure=None))
    try:
        ahead = going_on(case, [block.retimed(lambda minute: minute + delay) for block in blocks])
        return ahead if delay else after.calendar.added_to(ahead, end, 60 * last)
    except InputError:  # the next period's own case says what is wrong with it
        return None

"""What the next period means for a case: where its horizon ends, and the morning to plan for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from shuntplan._formats.accepted.retiming import Retiming, span
from shuntplan._formats.chain.calendar import Calendar
from shuntplan._formats.chain.carry import as_standing
from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.tables.assembly.timetable import Carried
from shuntplan._solving.seam import NEXT, going_on, latest_seam
from shuntplan.model import validation
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, Clock, Second
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.spots import Report, quoted
from shuntplan.model.timetable import Block, rematch

_Reader = Callable[[str, Carried], tuple[Case, dict[str, str]] | None]

_TO_CLEAR = 600  # seconds that the last arrival needs before the seam, to reach a track


@dataclass(frozen=True)
class _Following:
    """The next period, on the clock of the case before it."""

    period: str
    limit: Second  # of the seam
    taken_over: dict[str, Block]  # by the earlier names
    arriving: list[Block]
    calendar: Calendar


def with_next_period(case: Case, periods: Sequence[str], read: _Reader) -> Case:
    """Of several periods that carry from the case, the first to start counts."""
    found = filter(None, (_following(case, period, read) for period in periods))
    after = min(found, key=lambda each: each.limit, default=None)
    return _until_seam(case, after) if after else case


def _following(case: Case, period: str, read: _Reader) -> _Following | None:
    """None unless it is a later period whose table can be read. Its own case says why not."""
    seen: list[tuple[Retiming, Second, set[str]]] = []

    def carried(rows: Sequence[Block], clock: Clock) -> list[Entry] | None:
        if (retiming := Retiming.onward(case.clock, case.blocks, clock, rows)) is None:
            return None
        later = list(map(retiming.back().block, rows))
        if (span(later) or ())[:1] <= (span(case.blocks) or ())[:1]:
            return None
        limit = latest_seam(case.blocks, later)
        seen.append((retiming.back(), limit, {row.painted for row in rows}))
        anywhere, spot = next(iter(case.depot.tracks)), Report().file("")
        # No plan has placed them yet, and for pairing any track will do.
        tracks = {row.painted: row.start_track for row in rows if row.start_track}
        left = (
            block
            if 60 * block.start >= limit
            else as_standing(block, tracks.get(block.painted) or anywhere, limit)
            for block in rematch(case.blocks, case.pins.departures)
            if 60 * block.end >= limit
        )
        return [Entry(retiming.block(replace(block, start_train="")), spot) for block in left]

    if (found := read(period, carried)) is None or not seen:
        return None
    (later, names), (back, limit, named) = found, seen[0]
    blocks = {block.name: back.block(block) for block in later.blocks}
    taken_over = {then: blocks.pop(name) for then, name in names.items()}
    if later.settings.matching == "fixed":
        taken_over = {n: replace(b, locked=b.painted in named) for n, b in taken_over.items()}
    # Its passing trains may be a pattern, which says nothing of the days before its first.
    passing = (train for train in later.passing if train.end > 60 * later.clock.origin)
    with validation.postponed():
        calendar = Calendar.of(replace(later, passing=tuple(passing)), back).since(limit)
    arriving = [block for block in blocks.values() if block.arrival]
    return _Following(period, limit, taken_over, arriving, calendar)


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

    def delayed(block: Block) -> Block:
        return block.retimed(lambda minute: minute + delay)

    blocks = [replace(delayed(block), name=name) for name, block in leaving.items()]
    blocks += (
        replace(
            delayed(block if block.end <= last else replace(block, departure=None)),
            name=block.name + NEXT,
            unit="",
            tasks=(),
            end_track=None,
        )
        for block in after.arriving
        if block.start <= last
    )
    try:
        ahead = going_on(case, blocks)
        return ahead if delay else after.calendar.added_to(ahead, end, 60 * last)
    except InputError:  # the next period's own case says what is wrong with it
        return None

"""What a supervisor must know first: which trains run short or late, and who has a slip."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from shuntplan._reports.shunting.slips import Slip
from shuntplan._reports.views.nights import dated_time
from shuntplan._reports.views.pins_in_force import events
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.words import count, lateness, listing
from shuntplan._shunting.rules.pauses import excused_pauses
from shuntplan._shunting.rules.positions import Stop, stopping_points
from shuntplan._shunting.rules.states import Played, entry_of
from shuntplan._shunting.rules.wording import sentence
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import DAY
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block, Event

_MOST_TRAINS = 6
# The checker's codes for what an earlier release allowed, and no late train brings about.
_AT_ANY_TIMES = ("must-roll", "drawn-out", "reversed-twice", "unlike-fleets")


def news(report: PlanReport, slips: Sequence[Slip]) -> Iterator[str]:
    """Nothing on a night with no slips and no events, and with every train whole and on time."""
    short, late = list(_short(report)), list(_late(report))
    handed = [slip.title for slip in slips if slip.lines]
    happened = report.units.said(" ".join(events(report.case)))
    if not (short or late or handed or happened):
        return
    yield from _told(short, "run short or not at all")
    yield from _told(late, "run at another time")
    if not short:
        yield "No train runs short." if late else "No train runs short or late."
    if handed:
        people = "1 person has" if len(handed) == 1 else f"{len(handed):,} people have"
        yield f"{people} a slip: {listing(handed)}."
    elif slips:
        yield "Nobody has a slip: no job changes."
    if happened:
        yield happened


def _told(trains: Sequence[tuple[str, str]], verb: str) -> Iterator[str]:
    """A line for each of the first few, and the names of the others."""
    shown = len(trains) if len(trains) <= _MOST_TRAINS + 1 else _MOST_TRAINS
    yield from (sentence(name + what) for name, what in trains[:shown])
    if rest := [name for name, _ in trains[shown:]]:
        yield f"{len(rest):,} more {verb}: {listing(rest)}."


def _short(report: PlanReport) -> Iterator[tuple[str, str]]:
    case = report.case
    empty = {report.plan.departures.get(name, name) for name in report.plan.unparked}
    trains = (rows for train, rows in case.trains.items() if train.direction == "out")
    for rows in sorted(trains, key=lambda rows: rows[0].end):
        lacking = sum(row.name in empty for row in rows)
        if lacking and (event := rows[0].departure):
            how = f"runs short, with {len(rows) - lacking} of {count(len(rows), 'unit')}"
            how = how if lacking < len(rows) else "has no unit and cannot run"
            due = dated_time(case.clock, event.time)
            yield _train(report, event, rows), f", due out {due}, {how}"


def _late(report: PlanReport) -> Iterator[tuple[str, str]]:
    """Against the accepted timetable, and the trains that `late` names even once it has them."""
    case, accepted = report.case, report.in_force
    unnamed = dict(case.pins.late)
    for train, rows in sorted(case.trains.items(), key=lambda item: item[0].at or 0):
        event = _event(rows[0], train.direction)
        if event and accepted and (minutes := _delay(accepted, rows[0], train.direction)):
            minutes = unnamed.pop(event.train, minutes)
            verb = "arrives" if train.direction == "in" else "departs"
            at = dated_time(case.clock, event.time)
            yield _train(report, event, rows), f" {verb} {lateness(minutes)}, at {at}"
    yield from ((f"train {n}", f" runs {lateness(by)}") for n, by in unnamed.items() if by)


def _delay(accepted: Accepted, block: Block, direction: str) -> int:
    """Of the block's train. That is on time if it only runs with another unit."""
    event = _event(block, direction)
    assert event
    own = accepted.by_name.get(accepted.names.get(block.name, ""))
    was = own and _event(own, direction)
    if was and (was.train, was.time) == (event.train, event.time):
        return 0
    runs = (_event(other, direction) for other in accepted.blocks)
    delays = [event.time - run.time for run in runs if run and run.train == event.train]
    if was and was.train == event.train and 0 not in delays:
        return event.time - was.time
    nearest = min(delays, key=abs, default=0)
    return nearest if event.train and abs(nearest) < DAY // 2 else 0


def _event(block: Block, direction: str) -> Event | None:
    return block.arrival if direction == "in" else block.departure


def _train(report: PlanReport, event: Event, rows: Sequence[Block]) -> str:
    if event.train:
        return f"train {event.train}"
    return f"the train of {report.units.joined(row.name for row in rows)}"


def stranded(report: PlanReport, played: Sequence[Played]) -> Iterator[str]:
    """Blocks that wait where no rule lets them, since they failed or a freeze found them there."""
    clock = report.case.clock
    waits: dict[tuple[str, int], list[str]] = {}
    for pause in excused_pauses(report.case, played):
        waits.setdefault((pause.place, pause.end // 60), []).append(report.units[pause.block])
    for (place, end), names in waits.items():
        stand = "stands" if len(names) == 1 else "stand"
        until = dated_time(clock, end)
        yield f"{listing(names)} {stand} on {place} until {until}, against its rules."


def in_the_way(
    report: PlanReport, played: Sequence[Played], issued: Sequence[Stop]
) -> Iterator[tuple[int, str]]:
    """Blocks that have stopped as the sheets in force said, where this plan needs the room.

    Each action that they are in the way of, and what to do about it.
    """
    case = report.case
    if case.pins.freeze_until is None:
        return
    now, stops = 60 * case.pins.freeze_until, stopping_points(case, played)
    real, wanted = (_spots(case, [s for s in own if s.time < now]) for own in (issued, stops))
    astray = {
        name: real[name][1]
        for name, (place, low) in wanted.items()
        if name in real and real[name][0] == place not in case.pins.found and real[name][1] != low
    }
    for stop in stops:
        if stop.index is None or stop.time < now:
            continue
        step = played[stop.index]
        astray = {name: low for name, low in astray.items() if name not in stop.consist}
        there = [name for c in step.before.rows[stop.place] for name in c if name in astray]
        if entry_of(case, step.action)[1] == "A":
            blocked = any(astray[name] < stop.high for name in there)
        else:
            blocked = any(stop.low < astray[name] + case.by_name[name].size for name in there)
        if blocked:
            shifts = (
                f"{report.units[name]} by {amount(abs(by))} {case.depot.unit} "
                f"towards end {'B' if by > 0 else 'A'}"
                for name in there
                for by in [wanted[name][1] - astray.pop(name)]
            )
            room = f"make room on {stop.place} for {report.units.joined(stop.consist)}"
            yield stop.index, f"{room}: draw {listing(shifts)}"


def _spots(case: Case, stops: Sequence[Stop]) -> dict[str, tuple[str, Decimal]]:
    """Where each block stopped last: the place, and the distance from its end A."""
    spots = {}
    for stop in stops:
        low = stop.low
        for name in filter(case.by_name.__contains__, stop.consist):
            spots[name] = stop.place, low
            low += case.by_name[name].size
    return spots


def mended(report: PlanReport) -> Iterator[str]:
    """Why the accepted plan could not stay, where no event or changed timetable explains it."""
    case, accepted, changes = report.case, report.in_force, report.changes
    if not (accepted and changes and changes.in_plan):
        return
    problems = check_actions(case, accepted.actions())
    explained = changes.timetable or any(events(case))
    broken = [p for p in problems if p.code in _AT_ANY_TIMES or not explained]
    if broken:
        more = f" That is the first of {len(broken):,} faults." * (len(broken) > 1)
        yield (
            f"Issue {accepted.issue} cannot be driven as it stands, and this plan mends it. "
            f"{report.units.said(broken[0].message)}{more}"
        )

"""Cuts a long case into periods, each of which starts from what the one before leaves."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from shuntplan._shunting.rules.departures import exchange_class
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.plans import end_track_due
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan._shunting.rules.time_constraints import cooling_seconds
from shuntplan._solving.exchanges import accepted_cycles
from shuntplan.model import validation
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import DAY_SECONDS, FOREVER, Second
from shuntplan.model.plan import Action
from shuntplan.model.snapshot import Snapshot
from shuntplan.model.timetable import Block

NO_SEAM = 60 * FOREVER
_FEWEST_ARRIVALS = 8  # of a period, where a few blocks stand through its end for days
_MANY_ARRIVALS = 80  # beyond these, a period ends even if its blocks must be ready for the next
_SETTLING_SECONDS = 1200  # from a period's last train to its end, where blocks stay on


@dataclass(frozen=True)
class Period:
    start: Second  # of its trains
    seam: Second  # its actions end by then, with every block on a siding
    end: Second  # to which it looks ahead
    rest: int = 0  # seconds after `start` in which the drivers finish with the period before
    last: bool = True


@dataclass(frozen=True)
class Carryover:
    """What a period starts from."""

    snapshot: Snapshot
    done: frozenset[tuple[str, str]]  # tasks, with their blocks
    rows: dict[str, str]  # by block: the row whose departure it is to take
    absent: frozenset[str]  # blocks that are unparked whatever the search does


def first_carryover(case: Case, past: Sequence[Action], at: Second) -> Carryover:
    """The `past` is all that starts before `at`."""
    snapshot = snapshot_at(case, past, at)
    until = max(at, 60 * (case.pins.freeze_until or 0)) if case.accepted else at
    known = {name for action in case.frozen_actions for name in action.blocks}
    known |= {*snapshot.standing, *(case.pins.thawed if at < until else ())}
    absent = {b.name for b in case.blocks if b.arrival and b.arrival.at < until} - known
    rows = _usual_rows(case)
    for name, row in list(rows.items()):
        if not _is_in_time(case, name, row) and rows[name] == row:
            absent |= set() if _find_later_row(case, rows, name, at) else {name}
    return Carryover(snapshot, _tasks_of(past), rows, frozenset(absent - snapshot.standing.keys()))


def _usual_rows(case: Case) -> dict[str, str]:
    rows = {name: name for name in case.by_name} | case.pins.departures
    for cycle in accepted_cycles(case):
        if len({exchange_class(case, case.by_name[name]) for name in cycle}) == 1:
            rows |= cycle
    return rows


def _is_in_time(case: Case, name: str, row: str) -> bool:
    arrival, departure = case.by_name[name].arrival, case.by_name[row].departure
    return not (arrival and departure) or arrival.at <= departure.at


def _find_later_row(case: Case, rows: dict[str, str], name: str, at: Second) -> bool:
    """For a block whose train leaves before it comes. A like block takes that train instead."""
    block = case.by_name[name]
    like = [b for b in case.blocks if search_class(case, b) == search_class(case, block)]
    for other in sorted(like, key=lambda other: -case.by_name[rows[other.name]].end):
        fits = _is_in_time(case, name, rows[other.name]) and _is_in_time(
            case, other.name, rows[name]
        )
        if fits and 60 * case.by_name[rows[name]].end >= at:
            rows[name], rows[other.name] = rows[other.name], rows[name]
            return True
    return False


def search_class(case: Case, block: Block) -> Hashable:
    """Equal for blocks that the search exchanges. One with an `end_track` keeps its row."""
    return block.name if end_track_due(case, block) else exchange_class(case, block)


def _tasks_of(actions: Sequence[Action]) -> frozenset[tuple[str, str]]:
    return frozenset((action.blocks[0], action.task) for action in actions if action.kind == "task")


def next_carryover(
    case: Case,
    carryover: Carryover,
    blocks: Sequence[Block],
    actions: Sequence[Action],
    taken: dict[str, str],
    following: Period,
) -> Carryover:
    """After a period's `actions`, which lie before its seam. Its `blocks` have `taken` rows."""
    at, named = following.start, {name for action in actions for name in action.blocks}
    there = (named | carryover.snapshot.standing.keys()) - {
        name for action in actions if action.kind == "depart" for name in action.blocks
    }
    snapshot = Snapshot(at, {}, {})
    if there:
        with validation.postponed():
            own = tuple(block for block in blocks if block.arrival or block.name in there | named)
            pins = Pins(horizon=case.horizon)
            part = replace(case, blocks=own, carried=carryover.snapshot, accepted=None, pins=pins)
        snapshot = _settled(case, snapshot_at(part, actions, at), at + following.rest)
    came = {block.name for block in blocks if not block.arrival or block.arrival.at < at}
    rows = _rows_after(case, carryover.rows, taken, came, at)
    absent = (carryover.absent | came - there) & rows.keys()
    done = frozenset(pair for pair in carryover.done | _tasks_of(actions) if pair[0] in there)
    return Carryover(snapshot, done, rows, frozenset(absent))


def _rows_after(
    case: Case, before: dict[str, str], taken: dict[str, str], came: set[str], at: Second
) -> dict[str, str]:
    """What the look-ahead exchanged is forgotten, so that the next period depends on less."""

    def is_past(row: str) -> bool:
        departure = case.by_name[row].departure
        return departure is not None and departure.at < at

    gone = {name for name, row in taken.items() if is_past(row)}
    gone |= {name for name, row in before.items() if is_past(row) and name not in came}
    left: defaultdict[Hashable, list[str]] = defaultdict(list)
    for name in (name for name in before if name in gone and not is_past(before[name])):
        left[search_class(case, case.by_name[name])].append(before[name])
    rows = {name: row for name, row in before.items() if name not in gone}
    for name in (name for name, row in rows.items() if is_past(row)):
        rows[name] = next(iter(spare := left[search_class(case, case.by_name[name])]), rows[name])
        del spare[:1]
    return rows


def _settled(case: Case, snapshot: Snapshot, time: Second) -> Snapshot:
    """Without the times that no longer matter then."""
    standing = {}
    for name, block in snapshot.standing.items():
        start_up = layout_of(case).type_of(case.by_name[name].type).start_up
        warm = start_up is not None and (block.driven or 0) + cooling_seconds(start_up) > time
        driven = block.driven if warm else None
        standing[name] = replace(block, driven=driven, since=None, reversed_last=False)
    return Snapshot(snapshot.at, snapshot.rows, standing)


def cut(case: Case, carryover: Carryover, seam: Second, rest: int) -> list[Period]:
    """The last has the case's own `seam`. A driver needs `rest` seconds between two periods."""
    periods, start, arrivals = list[Period](), carryover.snapshot.at, 0
    best: tuple[int, int, Second, Second] | None = None
    for time, count, stock, looks_to in _lulls(case, carryover, seam, rest):
        if best and time > best[2] + DAY_SECONDS // 2:
            periods.append(Period(start, best[2], min(best[3], case.horizon[1]), last=False))
            start, arrivals, best = best[2], best[1], None
        since = count - arrivals
        if since and (not stock or (looks_to == time and since >= _FEWEST_ARRIVALS)):
            periods.append(Period(start, time, time, last=False))
            start, arrivals, best = time, count, None
        elif since >= _MANY_ARRIVALS and (best is None or 2 * stock < best[0]):
            best = stock, count, time, looks_to
    periods.append(Period(start, seam, case.horizon[1]))
    return [periods[0], *(replace(period, rest=rest) for period in periods[1:])]


def _lulls(
    case: Case, carryover: Carryover, seam: Second, rest: int
) -> Iterator[tuple[Second, int, int, Second]]:
    """Each with the arrivals so far, the blocks in the yard, and their last near departure."""
    at, pins = carryover.snapshot.at, case.pins
    events: list[tuple[Second, Second, int, Second]] = []
    staying: Counter[Second] = Counter()
    for name, row in carryover.rows.items():
        arrival, departure = case.by_name[name].arrival, case.by_name[row].departure
        leaves = departure.at if departure else NO_SEAM
        if name in carryover.snapshot.standing:
            staying[leaves if leaves >= at else NO_SEAM] += 1
        elif arrival and arrival.at >= at:
            events.append((arrival.at, arrival.at, 1, max(leaves, arrival.at)))
        events += [(leaves, leaves, -1, leaves)] * (at <= leaves < NO_SEAM)
    fixed = [60 * move.time for move in pins.moves]
    fixed += [60 * task.time for task in pins.tasks if task.time is not None]
    fixed += [60 * pins.freeze_until] if pins.freeze_until is not None else []
    events += [(time - _SETTLING_SECONDS, time + _SETTLING_SECONDS, 0, 0) for time in fixed]
    events += [(a.start, a.end, 0, 0) for a in (case.accepted.actions() if case.accepted else ())]
    arrivals, busy = 0, at
    last_arrival = max((event[0] for event in events if event[2] == 1), default=at)
    for (_, end, change, leaves), (following, *_) in pairwise(sorted(events, key=_arrivals_first)):
        arrivals, busy = arrivals + (change == 1), max(busy, end)
        staying[leaves] += change
        if following > min(seam, last_arrival):
            return
        if following - busy > rest + 1:
            staying = +staying
            time = (busy + following - rest) // 2 if staying else busy + 1
            near = (leaves + 1 for leaves in staying if leaves < time + DAY_SECONDS)
            if not staying or time - busy >= _SETTLING_SECONDS:
                yield time, arrivals, staying.total(), max(near, default=time)


def _arrivals_first(event: tuple[Second, Second, int, Second]) -> tuple[Second, int]:
    return event[0], -event[2]

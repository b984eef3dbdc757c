"""`carry_from`: all that the accepted plan of the period before has in the yard at the seam."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from shuntplan._formats.accepted.retiming import Retiming
from shuntplan._formats.accepted.stored import Stored, load_accepted
from shuntplan._formats.chain.calendar import Calendar
from shuntplan._formats.chain.neighbours import Periods
from shuntplan._formats.timetable.entries import Entry
from shuntplan._parking.rules.order import entry_key
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan._shunting.rules.states import first_state
from shuntplan._solving.seam import busy_parking, busy_shunting, last_lull, latest_seam
from shuntplan.check import check_plan
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.clock import ALWAYS, FOREVER, Clock, Second
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Junction, Layout, Section
from shuntplan.model.plan import Consist
from shuntplan.model.problems import InputError
from shuntplan.model.settings import Settings
from shuntplan.model.snapshot import Snapshot, Standing
from shuntplan.model.spots import Spot, Unreadable, listed, quoted
from shuntplan.model.timetable import Block, event_times, rematch

_NEVER = 60 * FOREVER


@dataclass(frozen=True)
class Handover:
    """What a period takes over from the one before. By default, nothing."""

    entries: Sequence[Entry] = ()  # standing blocks come deepest first on each track
    retiming: Retiming | None = None  # unless the two periods' times have nothing in common
    seam: Second | None = None  # on the earlier clock, like the snapshot
    snapshot: Snapshot | None = None
    calendar: Calendar | None = None

    def from_seam(self, case: Case, names: Mapping[str, str]) -> Case:
        """The case, free to work from the seam on. `names` has its name for each carried block."""
        if self.retiming and self.seam is not None:
            seam, (first, last) = self.retiming.second(self.seam), case.pins.horizon
            first = seam if first is None else max(first, seam)
            case = replace(case, pins=replace(case.pins, horizon=(first, last)))
        if self.snapshot is None:
            return case
        return replace(case, carried=self._as_today(self.snapshot, case, names))

    def with_calendar(self, case: Case) -> Case:
        """With what the earlier period still closes after the seam, and its passing trains."""
        start = case.horizon[0]
        return (
            self.calendar.since(start).added_to(case, start + 1, _NEVER) if self.calendar else case
        )

    def _as_today(self, then: Snapshot, case: Case, names: Mapping[str, str]) -> Snapshot:
        """Where today's files put a block elsewhere, they are right."""
        rows, retiming = first_state(case).rows, self.retiming

        def renamed(blocks: Consist) -> Consist:
            return tuple(names.get(name, f"{name}@before") for name in blocks)

        def today(second: Second | None) -> Second | None:
            return retiming.second(second) if retiming and second is not None else None

        standing = {name: Standing() for row in rows.values() for each in row for name in each}
        for track, row in then.rows.items():
            undisturbed = tuple(map(renamed, row)) == rows.get(track)
            for name in (name for consist in row for name in consist):
                block, state = case.by_name.get(names.get(name, "")), then.standing[name]
                if block and block.start_track == track:
                    state = replace(state, driven=today(state.driven), since=today(state.since))
                    standing[block.name] = state if undisturbed else Standing(state.facing)
        recent = (
            replace(retiming.action(action), blocks=renamed(action.blocks))
            for action in then.recent
            if retiming and action.driver in case.roster and action.target in rows
        )
        rested = then.rested if retiming else frozenset()
        return Snapshot(case.horizon[0], rows, standing, tuple(recent), rested)


class _YardAtSeam(NamedTuple):
    seam: Second | None
    consists: list[tuple[str, Consist]]  # each with its track, deepest first
    snapshot: Snapshot | None = None


class Carry:
    """Finds the handover. The later period's own rows decide where the seam lies."""

    def __init__(
        self, periods: Periods, case: Case, spot: Spot, reread: Callable[[], Case | None]
    ) -> None:
        """`reread` gives the earlier period as its files have it now, unless they do not count."""
        self._periods, self._depot, self._settings = periods, case.depot, case.settings
        self._spot, self._reread = spot, reread
        self._period = case.settings.carry_from or ""
        self._standing = case.settings.standing or {}
        self._name = quoted(self._period)

    def handover(self, own: Sequence[Block], clock: Clock) -> Handover | None:
        """None if it was reported."""
        path = self._periods.accepted(self._period)
        try:
            if not os.path.exists(path):
                message = f"The period {self._name} has no accepted plan to carry from."
                hint = "Run that period, and `shuntplan accept` it."
                raise Unreadable("carry-no-plan", message, hint)
            stored = load_accepted(path, self._spot.report)
            return self._handover(stored, own, clock) if stored else None
        except Unreadable as reason:
            self._spot.refuse(reason)
            return None

    def _handover(self, stored: Stored, own: Sequence[Block], clock: Clock) -> Handover:
        retiming = Retiming.onward(stored.clock, stored.blocks, clock, own)
        later = list(map(retiming.back().block, own)) if retiming else []
        limit = self._limit(stored, later) if retiming else _NEVER
        earlier, calendar = self._as_filed(), None
        if earlier and retiming:
            calendar = Calendar(earlier.pins.closed, earlier.passing)
            calendar = calendar.retimed(replace(retiming, source=earlier.clock))
            calendar = calendar.until(retiming.second(limit) - 1)
        yard = (self._shunted if stored.has_layout else self._parked)(stored, limit)
        blocks = _carried(stored, yard, later, limit)
        self._check_tracks(blocks)
        there = {block.name for block in blocks}
        unparked = [
            block
            for block in rematch(stored.blocks, stored.plan.departures)
            if block.name in stored.plan.unparked and block.name not in there
            if 60 * block.end >= limit
        ]
        blocks += self._placed(unparked, own, limit)
        entries = [Entry(retiming.block(b) if retiming else b, self._spot) for b in blocks]
        return Handover(entries, retiming, yard.seam, yard.snapshot, calendar)

    def _limit(self, stored: Stored, later: Sequence[Block]) -> Second:
        then, now = (min(event_times(blocks)) // 60 for blocks in (stored.blocks, later))
        if then >= now:
            its, ours = stored.clock.text(then), stored.clock.text(now)
            message = f"The period {self._name} starts at {its}, not before this one at {ours}."
            raise Unreadable("carry-from-later", message, "Name the period before this one.")
        return latest_seam(stored.blocks, later)

    def _as_filed(self) -> Case | None:
        """The earlier period, if its files count. They must agree with its accepted plan."""
        try:
            case = self._reread()
            if not (fault := case and _contradiction(case)):
                return case
        except InputError as error:
            fault = f"They cannot be read: {error.problems[0].message}"
        message = f"The accepted plan of {self._name} no longer fits its own files. {fault}"
        hint = "Run and accept that period again. If it is over, set finished: true for it."
        raise Unreadable("carry-stale", message, hint)

    def _parked(self, stored: Stored, limit: Second) -> _YardAtSeam:
        seam = last_lull(busy_parking(self._depot, stored.blocks, stored.plan), limit)
        return _YardAtSeam(seam, list(_in_rows(stored, _cut(seam))))

    def _shunted(self, stored: Stored, limit: Second) -> _YardAtSeam:
        if (layout := self._depot.layout) is None:
            message = f"The accepted plan of {self._name} was made for this depot with a layout."
            raise Unreadable("carry-stale", message, "Run and accept that period again.")
        seam = last_lull(busy_shunting(layout, stored.plan.actions), limit)
        depot = replace(self._depot, layout=_as_then(layout, stored))
        snapshot = _snapshot(stored, depot, self._settings, _cut(seam))
        consists = []
        for track, row in snapshot.rows.items():
            step = 1 if layout.deepest_end(track) == "A" else -1
            consists += [(track, consist[::step]) for consist in row[::step]]
        return _YardAtSeam(seam, consists, snapshot)

    def _check_tracks(self, carried: Sequence[Block]) -> None:
        for block in carried:
            known = block.start_track is None or block.start_track in self._depot.tracks
            if not (known or block.painted in self._standing):
                message = (
                    f"The accepted plan of {self._name} leaves block {block.painted} on "
                    f"{block.start_track}, which is no track of the depot."
                )
                raise Unreadable("carry-place-gone", message, _say_where(block))

    def _placed(self, unparked: Sequence[Block], own: Sequence[Block], seam: Second) -> list[Block]:
        """Those that the setting `standing` places. The others need a row that does."""
        standing, rows = self._standing, {b.painted for b in own if b.start_track}
        if lost := [block for block in unparked if block.painted not in {*standing, *rows}]:
            names = listed(block.painted for block in lost)
            message = f"The accepted plan of {self._name} leaves {names} unparked."
            if not self._periods.is_finished(self._period):
                raise Unreadable("carry-unparked", message, _say_where(lost[0]))
            hint = "That period is finished, so this plan goes by its record."
            self._spot.warn("carry-unparked", message, hint)
        placed = (block for block in unparked if block.painted in standing)
        return [as_standing(block, standing[block.painted], seam) for block in placed]


def _cut(seam: Second | None) -> Second:
    """With no seam, the later period takes over all that the earlier one had to do."""
    return 60 * ALWAYS + 1 if seam is None else seam


def _carried(
    stored: Stored, yard: _YardAtSeam, later: Sequence[Block], limit: Second
) -> list[Block]:
    """The blocks that stand in the yard, and those that are still to arrive."""
    blocks = {block.name: block for block in rematch(stored.blocks, stored.plan.departures)}
    gone, seam = _left_after_all(stored, later, limit), _cut(yard.seam)
    # An unparked block is in no action, so only its times say which period it belongs to.
    past = dict.fromkeys(blocks, seam) | dict.fromkeys(stored.plan.unparked, limit)
    done = {(a.blocks[0], a.task) for a in stored.plan.actions if a.start < seam}
    standing = [
        replace(
            as_standing(blocks[name], track, past[name]),
            tasks=tuple(t for t in blocks[name].tasks if (name, t.name) not in done),
            start_train="+".join(consist) if consist[1:] else "",
        )
        for track, consist in yard.consists
        for name in consist
        if name not in gone
    ]
    return standing + [b for b in blocks.values() if b.arrival and b.arrival.at >= past[b.name]]


def _left_after_all(stored: Stored, later: Sequence[Block], limit: Second) -> set[str]:
    """Units that miss their departure in the plan, but whose next event is an arrival."""
    blocks, gone = rematch(stored.blocks, stored.plan.departures), set()
    for block in (b for b in blocks if b.name in stored.plan.unparked and 60 * b.end < limit):
        visits = (b for b in (*blocks, *later) if b.painted == block.painted and b is not block)
        events = ((e.at, e is b.arrival) for b in visits for e in b.events if e.time >= block.end)
        if min(events, default=(0, False))[1]:
            gone.add(block.name)
    return gone


def _say_where(block: Block) -> str:
    return f"Say where it stands, with standing: {{{block.painted}: TRACK}}."


def as_standing(block: Block, track: str, seam: Second) -> Block:
    """As the later period finds it, with its departure if that is still ahead."""
    departs = block.departure is not None and block.departure.at >= seam
    return replace(
        block,
        arrival=None,
        departure=block.departure if departs else None,
        departure_diagram=block.departure_diagram if departs else "",
        start_track=track,
        locked=block.locked and departs,
        end_track=None,
    )


def _in_rows(stored: Stored, seam: Second) -> Iterator[tuple[str, Consist]]:
    """A standing block that was left unparked has kept its room."""
    routes, entries = stored.plan.routes(), []
    for row, block in enumerate(stored.blocks):
        route = [stay for stay in routes.get(block.name, ()) if 60 * stay.start < seam]
        if route and 60 * (last := route[-1]).end >= seam:
            key = entry_key(last.start, last.end, len(route) > 1, row)
            entries.append((key, last.place, last.enter, block.name))
        elif not route and block.start_track:
            key = entry_key(ALWAYS, FOREVER, False, row)
            entries.append((key, block.start_track, None, block.name))
    from_end_b: defaultdict[str, deque[str]] = defaultdict(deque)
    for _, track, enter, name in sorted(entries, key=lambda entry: entry[0]):
        (from_end_b[track].appendleft if enter == "B" else from_end_b[track].append)(name)
    return ((track, (name,)) for track, names in from_end_b.items() for name in names)


def _as_then(layout: Layout, stored: Stored) -> Layout:
    """With a stand-in for each place and junction that it has lost since, to replay the plan on."""
    actions = stored.plan.actions
    places = {place for action in actions for place in (action.place, action.target)}
    places |= {block.start_track for block in stored.blocks if block.start_track}
    steps = {step for action in actions for step in action.route}
    places |= {step[:-2] for step in steps if step.endswith((".A", ".B"))}
    lost = sorted(places - layout.sections.keys())  # the carried blocks come in the places' order
    sections = layout.sections | {place: Section(place, Decimal(0), 0) for place in lost}
    junctions = {s: Junction(s, (), (), 0) for s in steps if s[:-2] not in places}
    return replace(layout, sections=sections, junctions=junctions | layout.junctions)


def _snapshot(stored: Stored, depot: Depot, settings: Settings, seam: Second) -> Snapshot:
    names = {block.name: block.name for block in stored.blocks}
    accepted = Accepted(stored.blocks, stored.plan, names, sightings=stored.sightings)
    pins = Pins(freeze_until=seam // 60) if stored.sightings else Pins()
    case = Case("", depot, stored.blocks, stored.clock, settings, pins, accepted)
    if stored.carried:
        start = Snapshot(case.horizon[0], first_state(case).rows, stored.carried)
        case = replace(case, carried=start)
    return snapshot_at(case, stored.plan.actions, seam)


def _contradiction(case: Case) -> str | None:
    """The first way in which the period's own files contradict its accepted plan, as a sentence."""
    if case.accepted is None or case.accepted.shift:
        return "It was made for other dates, or for another kind of depot."
    places = {*case.depot.tracks, *case.depot.platforms}
    if gone := [stay.place for stay in case.accepted.plan.stays if stay.place not in places]:
        return f"It uses {gone[0]}, which the depot no longer has."
    then = case.accepted.by_name
    for name in {**then, **case.by_name}:
        if name not in then or name not in case.by_name:
            return f"Block {name} is {'gone' if name in then else 'new'}."
        old, new = then[name], case.by_name[name]
        if _row(old) != _row(new) or old.unit not in ("", new.unit):
            return f"Block {name} has changed."
    problems = check_plan(case, case.accepted.plan, moves_pinned=True)
    return next((problem.message for problem in problems if problem.severity == "error"), None)


def _row(block: Block) -> tuple[object, ...]:
    calls = [event and (event.at, event.platform) for event in (block.arrival, block.departure)]
    return block.type, block.size, block.start_track, set(block.tasks), calls

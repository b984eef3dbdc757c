"""`carry_from`: all that the accepted plan of the period before has in the yard at the seam."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from shuntplan._formats.accepted.retiming import Retiming, span
from shuntplan._formats.accepted.stored import Stored, load_accepted
from shuntplan._formats.chain.calendar import Calendar
from shuntplan._formats.chain.neighbours import Periods
from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._parking.rules.order import entry_key
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan._shunting.rules.states import first_state
from shuntplan._solving.seam import busy_parking, busy_shunting, last_lull, latest_seam
from shuntplan.check import check_plan
from shuntplan.model import validation
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.clock import ALWAYS, FOREVER, Clock, Second
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Junction, Layout, Section
from shuntplan.model.plan import Consist
from shuntplan.model.problems import InputError
from shuntplan.model.settings import Settings
from shuntplan.model.snapshot import Snapshot, Standing
from shuntplan.model.spots import Spot, Unreadable, listed, quoted
from shuntplan.model.timetable import Block, rematch

_NEVER = 60 * FOREVER


class Carry:
    """Is called with the later period's own rows, since they decide where the seam lies."""

    def __init__(
        self,
        periods: Periods,
        depot: Depot,
        settings: Settings,
        spot: Spot,
        reread: Callable[[], Case | None],
    ) -> None:
        """`reread` gives the earlier period as its files have it now, unless they do not count."""
        self._periods, self._depot, self._settings = periods, depot, settings
        self._spot, self._reread = spot, reread
        self._period = settings.carry_from or ""
        self._standing = settings.standing or {}
        self._name = quoted(self._period)
        self._retiming: Retiming | None = None
        self._seam: Second | None = None  # on the earlier clock, like the snapshot
        self._snapshot: Snapshot | None = None
        self._calendar = Calendar()

    def __call__(self, own: Sequence[Block], clock: Clock) -> list[Entry] | None:
        """Standing blocks come deepest first on each track. None if it was reported."""
        path = self._periods.accepted(self._period)
        try:
            if not path.exists():
                message = f"The period {self._name} has no accepted plan to carry from."
                hint = "Run that period, and `shuntplan accept` it."
                raise Unreadable("carry-no-plan", message, hint)
            stored = load_accepted(path, self._spot.report)
            blocks = self._carried(stored, own, clock) if stored else None
        except Unreadable as reason:
            self._spot.refuse(reason)
            return None
        return None if blocks is None else [Entry(block, self._spot) for block in blocks]

    def from_seam(self, case: Case, names: Mapping[str, str]) -> Case:
        """The case, free to work from the seam on. `names` has its name for each carried block."""
        if self._retiming and self._seam is not None:
            seam, (first, last) = self._retiming.second(self._seam), case.pins.horizon
            first = seam if first is None else max(first, seam)
            case = replace(case, pins=replace(case.pins, horizon=(first, last)))
        if self._snapshot is None:
            return case
        return replace(case, carried=self._as_today(self._snapshot, case, names))

    def with_calendar(self, case: Case) -> Case:
        """With what the earlier period still closes after the seam, and its passing trains."""
        start = case.horizon[0]
        return self._calendar.since(start).added_to(case, start + 1, _NEVER)

    def _as_today(self, then: Snapshot, case: Case, names: Mapping[str, str]) -> Snapshot:
        """Where today's files put a block elsewhere, they are right."""
        rows, retiming = first_state(replace(case, carried=None)).rows, self._retiming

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

    def _carried(self, stored: Stored, own: Sequence[Block], clock: Clock) -> list[Block]:
        self._retiming = retiming = Retiming.onward(stored.clock, stored.blocks, clock, own)
        limit = self._limit(stored, own, retiming) if retiming else _NEVER
        earlier = self._as_filed()
        if earlier and retiming:
            calendar = Calendar.of(earlier, replace(retiming, source=earlier.clock))
            self._calendar = calendar.until(retiming.second(limit) - 1)
        rows = (self._shunted if stored.has_layout else self._parked)(stored, limit)
        seam = self._cut
        blocks = {block.name: block for block in rematch(stored.blocks, stored.plan.departures)}
        later = list(map(retiming.back().block, own)) if retiming else []
        gone = _left_after_all(stored, later, limit)
        # An unparked block is in no action, so only its times say which period it belongs to.
        past = dict.fromkeys(blocks, seam) | dict.fromkeys(stored.plan.unparked, limit)
        done = {(a.blocks[0], a.task) for a in stored.plan.actions if a.start < seam}
        carried = [
            replace(
                as_standing(blocks[name], track, past[name]),
                tasks=tuple(t for t in blocks[name].tasks if (name, t.name) not in done),
                start_train="+".join(consist) if consist[1:] else "",
            )
            for track, consist in rows
            for name in consist
            if name not in gone
        ]
        carried += [b for b in blocks.values() if b.arrival and b.arrival.at >= past[b.name]]
        there = {block.name for block in carried}
        self._check_tracks(carried)
        unparked = (blocks[name] for name in stored.plan.unparked if name not in there)
        carried += self._found([block for block in unparked if 60 * block.end >= limit], own, limit)
        return list(map(retiming.block, carried)) if retiming else carried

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

    @property
    def _cut(self) -> Second:
        """With no seam, the later period takes over all that the earlier one had to do."""
        return 60 * ALWAYS + 1 if self._seam is None else self._seam

    def _parked(self, stored: Stored, limit: Second) -> Iterator[tuple[str, Consist]]:
        self._seam = last_lull(busy_parking(self._depot, stored.blocks, stored.plan), limit)
        return _in_rows(stored, self._cut)

    def _shunted(self, stored: Stored, limit: Second) -> Iterator[tuple[str, Consist]]:
        if (layout := self._depot.layout) is None:
            message = f"The accepted plan of {self._name} was made for this depot with a layout."
            raise Unreadable("carry-stale", message, "Run and accept that period again.")
        self._seam = last_lull(busy_shunting(layout, stored.plan.actions), limit)
        depot = replace(self._depot, layout=_as_then(layout, stored))
        self._snapshot = _snapshot(stored, depot, self._settings, self._cut)
        return (
            (track, consist[::step])
            for track, row in self._snapshot.rows.items()
            for step in [1 if layout.deepest_end(track) == "A" else -1]
            for consist in row[::step]
        )

    def _limit(self, stored: Stored, own: Sequence[Block], retiming: Retiming) -> Second:
        later = list(map(retiming.back().block, own))
        then, now = span(stored.blocks), span(later)
        if then and now and then[0] >= now[0]:
            its, ours = stored.clock.text(then[0]), stored.clock.text(now[0])
            message = f"The period {self._name} starts at {its}, not before this one at {ours}."
            raise Unreadable("carry-from-later", message, "Name the period before this one.")
        return latest_seam(stored.blocks, later)

    def _check_tracks(self, carried: Sequence[Block]) -> None:
        for block in carried:
            known = block.start_track is None or block.start_track in self._depot.tracks
            if not (known or block.painted in self._standing):
                message = (
                    f"The accepted plan of {self._name} leaves block {block.painted} on "
                    f"{block.start_track}, which is no track of the depot."
                )
                raise Unreadable("carry-place-gone", message, _say_where(block))

    def _found(self, unparked: Sequence[Block], own: Sequence[Block], seam: Second) -> list[Block]:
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
    sections = {place: Section(place, Decimal(0), 0) for place in places} | layout.sections
    junctions = {s: Junction(s, (), (), 0) for s in steps if s[:-2] not in places}
    return replace(layout, sections=sections, junctions=junctions | layout.junctions)


def _snapshot(stored: Stored, depot: Depot, settings: Settings, seam: Second) -> Snapshot:
    names = {block.name: block.name for block in stored.blocks}
    accepted = Accepted(stored.blocks, stored.plan, names, sightings=stored.sightings)
    pins = Pins(freeze_until=seam // 60) if stored.sightings else Pins()
    with validation.postponed():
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

"""Rule 1: which blocks make up the trains of the timetable."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal

from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action, End
from shuntplan.model.timetable import Block, Event
from shuntplan.model.train import Train

_Kind = tuple[str, Decimal]


class Timetabled:
    """A row's departure is a place in a train, which that block or a like one fills."""

    def __init__(self, record: ReplayRecord) -> None:
        self._record, self._case = record, record.case
        case = record.case
        # A block that is found somewhere may have come by ways that the plan does not know.
        found = {name for sighting in case.sightings for name in sighting.places}
        self._active = {name for action in record.actions for name in action.blocks} - found
        failed = {_kind(case.by_name[name]) for name in case.pins.failed}
        free = {_kind(b) for b in case.blocks} if case.settings.matching == "free" else failed
        own = {b.name: b.name for b in case.blocks if b.locked or _kind(b) not in free}
        # Block -> the row whose departure it must take.
        bound = own | case.pins.departures
        self._bound = {name: row for name, row in bound.items() if name not in case.pins.failed}
        self._reserved = set(self._bound.values())
        self._waiting: defaultdict[tuple[Second, str], list[Train]] = defaultdict(list)
        self._numbered: dict[str, Train] = {}
        for train, rows in case.trains.items():
            if train.direction == "out" and (event := rows[0].departure):
                self._waiting[event.at, event.platform].append(train)
                self._numbered[train.number] = train

    def arrive(self, action: Action) -> tuple[list[str], End]:
        """The blocks front first, and the end by which they enter."""
        refuse, blocks = self._record.refuse, [self._case.by_name[n] for n in action.blocks]
        event, train = blocks[0].arrival, self._case.train_of(blocks[0], "in")
        assert event
        rows = self._case.trains[train]
        names = [row.name for row in rows if row.name in self._active or row.name in action.blocks]
        if set(names) != set(action.blocks):
            refuse("arrival-train", action, f"is not its train, which brings {'+'.join(names)}")
            names = list(action.blocks)
        elif action.train != event.train:
            refuse("arrival-train", action, _numbers(action, event))
        if (action.start, action.end) != (event.at, event.at):
            refuse("arrival-time", action, f"must start and end at {self._record.when(event.at)}")
        if action.place != event.platform:
            refuse("arrival-platform", action, f"is at {action.place}, not {event.platform}")
        return names, self._line(action.place, [row.arrival for row in rows])

    def depart(self, action: Action) -> End:
        """The end by which the consist leaves."""
        refuse, train = self._record.refuse, self._train(action)
        if train is None:
            message = f"is by no train: none is left to leave {action.place} then"
            refuse("departure-time", action, message)
            return self._line(action.place, [])
        rows = self._case.trains[train]
        event = rows[0].departure
        assert event
        if train in (waiting := self._waiting[event.at, event.platform]):
            waiting.remove(train)
        else:
            refuse("departure-train", action, f"is by train {train.number}, which has left")
        if (action.start, action.end) != (event.at, event.at):
            refuse("departure-time", action, f"must start and end at {self._record.when(event.at)}")
        if action.place != event.platform:
            refuse("departure-platform", action, f"is from {action.place}, not {event.platform}")
        if action.train != event.train:
            refuse("departure-train", action, _numbers(action, event))
        self._fill(action, rows)
        return self._line(action.place, [row.departure for row in rows])

    def _train(self, action: Action) -> Train | None:
        """The train that is meant, even if the row has its time, platform or number wrong."""

        def misfit(train: Train) -> tuple[bool, bool]:
            takes = any(self._fits(action.blocks[0], row) for row in self._case.trains[train])
            return train.number != action.train, not takes

        if trains := self._waiting.get((action.start, action.place)):
            return min(trains, key=misfit)
        row = self._case.by_name.get(self._bound.get(action.blocks[0], ""))
        if row and row.departure:
            return self._case.train_of(row, "out")
        return self._numbered.get(action.train) if action.train else None

    def _fits(self, name: str, row: Block) -> bool:
        if name in self._bound:
            return self._bound[name] == row.name
        return row.name not in self._reserved and _kind(self._case.by_name[name]) == _kind(row)

    def _fill(self, action: Action, rows: Sequence[Block]) -> None:
        ahead = iter(rows)
        taken = [next((r for r in ahead if self._fits(n, r)), None) for n in action.blocks]
        if not all(taken):
            taken = self._in_any_order(action, rows)
            if all(taken) and all(r.departure and r.departure.position.isdecimal() for r in rows):
                wanted = ", ".join(r.name if r.name in self._reserved else r.type for r in rows)
                reason = f"is in the wrong order: from its front, the train takes {wanted}"
                self._record.refuse("departure-order", action, reason)
        for name, row in zip(action.blocks, taken, strict=True):
            if event := (row or rows[0]).departure:
                self._record.departed[name] = event

    def _in_any_order(self, action: Action, rows: Sequence[Block]) -> list[Block | None]:
        left, taken = list(rows), []
        for name in action.blocks:
            taken.append(row := next((row for row in left if self._fits(name, row)), None))
            block = self._case.by_name[name]
            if row:
                left.remove(row)
            elif name in self._case.pins.departures or block.locked:
                reason = f"takes block {name}, which is pinned or locked to another departure"
                self._record.refuse("pin-departure", action, reason)
            else:
                reason = f"takes block {name} ({block.type}), for which the train has no place"
                if name in self._bound and any(_kind(row) == _kind(block) for row in left):
                    reason += " without `matching: free`"
                self._record.refuse("departure-blocks", action, reason)
        return taken

    def close(self) -> None:
        """A block that took part may be there at the end only in place of a row that remains.

        One that has failed, or that the freeze finds in the yard, may miss its departure.
        """
        case, record = self._case, self._record
        remains = Counter(
            _kind(row) for row in case.blocks if not (row.departure or row.name in self._reserved)
        )
        # Those that are listed to remain have the first claim, so that the others are named.
        for block in sorted(case.blocks, key=lambda block: bool(block.departure)):
            visits = record.visits.get(block.name)
            if not visits or visits[-1].left is not None or block.name not in self._active:
                continue
            if block.name in case.pins.failed or visits[0].start < record.frozen_until:
                continue
            if block.name in self._bound:
                missed = bool(case.by_name[self._bound[block.name]].departure)
            else:
                remains[_kind(block)] -= 1
                missed = remains[_kind(block)] < 0
            if missed:
                message = (
                    f"Block {block.name} never departs. It must leave with a train, "
                    "or be unparked and appear in no action."
                )
                record.report("departure-missed", case.horizon[1], message)

    def _line(self, place: str, events: Sequence[Event | None]) -> End:
        own = next((event.end for event in events if event and event.end), None)
        return own or self._record.layout.sections[place].line or "A"


def _kind(block: Block) -> _Kind:
    return block.type, block.size


def _numbers(action: Action, event: Event) -> str:
    named = f"names train {action.train}" if action.train else "names no train"
    return f"{named}, but the timetable has {event.train or 'no number'}"


def fleets(record: ReplayRecord) -> dict[str, frozenset[str]]:
    """For each type, those that its family or the trains join it to, directly or through others."""
    families = {b.type: record.layout.type_of(b.type).family for b in record.case.blocks}
    groups = [{kind for kind in families if families[kind] == f} for f in families.values() if f]
    groups += [{block.type for block in blocks} for blocks in record.case.trains.values()]
    joined = {kind: frozenset([kind]) for kind in families}
    for group in groups:
        fleet = frozenset[str]().union(*(joined[kind] for kind in group))
        joined.update(dict.fromkeys(fleet, fleet))
    return joined

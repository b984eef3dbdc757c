"""The rules written directly for CP-SAT, with move times as variables.

A block has up to three stays. The model covers what the thesis' cases need: dead ends, no pins,
and blocks that both arrive and depart.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations, pairwise, product

from ortools.sat.python import cp_model

from shuntplan.model.case import Case
from shuntplan.model.clock import DAY
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, Event

_STAYS = 3
SCALE = 100  # sizes and weights have at most two decimals
_UNPARKED_FIRST = 1000  # multiplies the unparked cost, which ranks before all others

_Flag = cp_model.IntVar


@dataclass(frozen=True, eq=False)
class _Slot:
    """A stay that a block may have."""

    block: Block
    used: _Flag
    start: cp_model.IntVar
    end: cp_model.IntVar
    length: cp_model.IntVar
    on: dict[str, _Flag]


class Model:
    def __init__(self, case: Case) -> None:
        self.case, self.depot = case, case.depot
        self.model = cp_model.CpModel()
        self.places = [*self.depot.tracks, *self.depot.platforms]
        self.move_times = self._free_minutes()
        self.routes = {block.name: self._route(block) for block in case.blocks}
        self.slots = [slot for route in self.routes.values() for slot in route]
        self.last = {name: self._last_place(route) for name, route in self.routes.items()}
        self._reach()
        self._capacity()
        self._order()
        self._nights()
        self._drivers()
        self.model.minimize(sum(int(weight * SCALE) * term for weight, term in self._costs()))

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        stays = (
            Stay(slot.block.name, place, solver.value(slot.start), solver.value(slot.end))
            for slot in self.slots
            for place in self.places
            if solver.value(slot.on[place])
        )
        unparked = (name for name, route in self.routes.items() if not solver.value(route[0].used))
        return Plan(tuple(stays), tuple(unparked))

    def _flag(self) -> _Flag:
        return self.model.new_bool_var("")

    def _only_if(self, *conditions: cp_model.BoundedLinearExpression | bool) -> _Flag:
        flag = self._flag()
        for condition in conditions:
            self.model.add(condition).only_enforce_if(flag)
        return flag

    def _any(self, flags: list[_Flag]) -> _Flag:
        some = self._flag()
        self.model.add_max_equality(some, [0, *flags])
        return some

    def _free_minutes(self) -> list[int]:
        times = sorted(time for block in self.case.blocks for time in (block.start, block.end))
        gap = self.case.move_gap
        return [
            t for before, after in pairwise(times) for t in range(before + gap, after - gap + 1)
        ]

    def _route(self, block: Block) -> list[_Slot]:
        """Unused stays shrink to the minute of departure."""
        model = self.model
        free = [time for time in self.move_times if block.start < time < block.end]
        domain = cp_model.Domain.from_values([*free, block.end])
        moves = [model.new_int_var_from_domain(domain, "") for _ in range(_STAYS - 1) if free]
        times = [model.new_constant(block.start), *moves, model.new_constant(block.end)]
        route = []
        for start, end in pairwise(times):
            length = model.new_int_var(1, block.end - block.start + 1, "")
            model.add(length == end + 1 - start)
            slot = _Slot(block, self._flag(), start, end, length, {})
            slot.on.update((place, self._flag()) for place in self.places)
            model.add(sum(slot.on.values()) == slot.used)
            route.append(slot)
        for before, after in pairwise(route):
            model.add_implication(after.used, before.used)
            model.add(after.start < after.end).only_enforce_if(after.used)
            model.add(after.start == block.end).only_enforce_if(~after.used)
        return route

    def _last_place(self, route: list[_Slot]) -> dict[str, _Flag]:
        last = {place: self._flag() for place in self.places}
        self.model.add(sum(last.values()) == route[0].used)
        for index, slot in enumerate(route):
            later = [other.used for other in route[index + 1 : index + 2]]
            for place in self.places:
                self.model.add_bool_or([~slot.on[place], *later, last[place]])
        return last

    def _calls(self) -> Iterator[tuple[Block, Event, dict[str, _Flag], bool]]:
        """Each arrival and departure, the flags of the place it serves, and if it is an arrival."""
        for block in self.case.blocks:
            if block.arrival is None or block.departure is None:
                raise ValueError(f"Block {block.name} must both arrive and depart.")
            yield block, block.arrival, self.routes[block.name][0].on, True
            yield block, block.departure, self.last[block.name], False

    def _reach(self) -> None:
        tracks = self.depot.tracks
        joined = set(product(tracks, tracks)) - {(name, name) for name in tracks}
        for name, track in tracks.items():
            joined |= {*product([name], track.platforms), *product(track.platforms, [name])}
        for _, event, on, _ in self._calls():
            for place in self.places:
                if place != event.platform and (place, event.platform) not in joined:
                    self.model.add(on[place] == 0)
        apart = [pair for pair in product(self.places, repeat=2) if pair not in joined]
        for route in self.routes.values():
            for (before, after), (source, target) in product(pairwise(route), apart):
                self.model.add_bool_or([~before.on[source], ~after.on[target]])

    def _capacity(self) -> None:
        sizes = [int(slot.block.size * SCALE) for slot in self.slots]
        for place in self.places:
            intervals = [
                self.model.new_optional_interval_var(s.start, s.length, s.end + 1, s.on[place], "")
                for s in self.slots
            ]
            self.model.add_cumulative(intervals, sizes, int(self.depot.capacity(place) * SCALE))

    def _order(self) -> None:
        """Stays on one place are disjoint or nested. Of equal starts, the earlier row is first."""
        for one, other in combinations(self.slots, 2):
            if one.block is other.block or not _overlap(one.block, other.block):
                continue
            together = self._flag()
            for place in self.places:
                self.model.add_bool_or([~one.on[place], ~other.on[place], together])
            ways = [
                self._only_if(one.end < other.start),
                self._only_if(other.end < one.start),
                self._only_if(one.start <= other.start, other.end <= one.end),
                self._only_if(other.start < one.start, one.end <= other.end),
            ]
            self.model.add_bool_or(ways).only_enforce_if(together)

    def _nights(self) -> None:
        window, platforms = self.case.settings.night_window, self.depot.platforms
        calls = [call for call in self._calls() if self.case.night_around(call[1].time)]
        sleepers = []
        for slot in self.slots:
            block = slot.block
            days = range(block.start // DAY - 1, block.end // DAY + 1)
            nights = [
                self._only_if(slot.start >= night[0], slot.end <= night[1])
                for day in days
                if (night := self.case.night_around(day * DAY + window.start))
                and night[0] <= block.end
                and block.start <= night[1]
            ]
            self.model.add(sum(slot.on[name] for name in platforms) == sum(nights))
            sleepers += [slot] if nights else []
            for other, event, on, _ in calls:
                if other is not block and block.start < event.time < block.end:
                    absent = self._only_if(slot.end <= event.time)
                    later = self._only_if(slot.start >= event.time)
                    parked = self.routes[other.name][0].used
                    self.model.add_bool_or(
                        [~slot.on[event.platform], ~parked, on[event.platform], absent, later]
                    )
        if all(platform.capacity for platform in platforms.values()):
            self._one_platform_free(sleepers)

    def _one_platform_free(self, sleepers: list[_Slot]) -> None:
        """Whenever a stay on a platform starts, another platform is empty."""
        platforms = self.depot.platforms
        for slot in sleepers:
            empty = {name: self._flag() for name in platforms}
            for name in platforms:
                others = [flag for other, flag in empty.items() if other != name]
                self.model.add_bool_or([~slot.on[name], *others])
            for other in sleepers:
                if other.block is not slot.block and _overlap(slot.block, other.block):
                    gone = self._only_if(other.end < slot.start)
                    later = self._only_if(other.start > slot.start)
                    for name in platforms:
                        self.model.add_bool_or([~empty[name], ~other.on[name], gone, later])

    def _drivers(self) -> None:
        gap = self.case.move_gap
        self.model.add_no_overlap(
            self.model.new_optional_fixed_size_interval_var(slot.start, gap, slot.used, "")
            for route in self.routes.values()
            for slot in route[1:]
        )

    def _costs(self) -> Iterator[tuple[Decimal, cp_model.LinearExprT]]:
        weights = self.case.settings.weights
        for first, *moved in self.routes.values():
            unparked = weights.unparked_detached if first.block.detached else weights.unparked
            yield unparked * _UNPARKED_FIRST, 1 - first.used
            yield weights.move, sum(slot.used for slot in moved)
        for name in self.depot.platforms:
            yield weights.platform, self._any([slot.on[name] for slot in self.slots])
        kinds = sorted({block.type for block in self.case.blocks})
        for name, track in self.depot.tracks.items():
            held = [
                self._any([slot.on[name] for slot in self.slots if slot.block.type == kind])
                for kind in kinds
            ]
            yield weights.track, self._any(held)
            yield weights.mixed_types, 1 - self._only_if(sum(held) <= 1)
            yield track.penalty, sum(slot.on[name] for slot in self.slots)
        trains: dict[tuple[bool, int, str], list[dict[str, _Flag]]] = {}
        for _, event, on, arrives in self._calls():
            if event.train:
                trains.setdefault((arrives, event.time, event.train), []).append(on)
        for members in (members for members in trains.values() if len(members) > 1):
            served = [self._any([on[place] for on in members]) for place in self.places]
            yield weights.broken_train, sum(served) - self._any(served)


def _overlap(one: Block, other: Block) -> bool:
    return one.start <= other.end and other.start <= one.end

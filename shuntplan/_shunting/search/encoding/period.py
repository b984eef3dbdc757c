"""One period's blocks, trains, shifts and accepted jobs, as the kernel reads them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import chain
from random import Random

from shuntplan._shunting.rules.calendar import Spell, break_windows, driver_spells, facility_spells
from shuntplan._shunting.rules.cost import undone_cost
from shuntplan._shunting.rules.departures import in_fixed_order
from shuntplan._shunting.rules.permits import fleets, is_siding, sidings_of
from shuntplan._shunting.rules.plans import end_track_due, tasks_due
from shuntplan._shunting.rules.states import line_end
from shuntplan._shunting.search.encoding.yard import YardTables, mask
from shuntplan._shunting.search.kernel.data import (
    NEVER,
    NONE,
    AcceptedData,
    BlockData,
    FacilityData,
    MovePinData,
    NeedData,
    PeriodData,
    Slice,
    SpellData,
    StretchData,
    TrainData,
)
from shuntplan._shunting.search.kernel.replay.costs import job_key
from shuntplan._shunting.search.periods import NO_SEAM, Carryover, Period, search_class
from shuntplan._solving.costs import loss_of
from shuntplan._solving.jit import in_python
from shuntplan._solving.records import array
from shuntplan._solving.stock import size_units
from shuntplan.model.clock import Second
from shuntplan.model.plan import END_TRACK, Action, ActionKind
from shuntplan.model.timetable import Block, Event, Task
from shuntplan.model.train import Direction, Train

KINDS: tuple[ActionKind, ...] = ("arrive", "move", "reverse", "split", "couple", "task", "depart")

_ROOMY = 0.5  # a facility that has this share of the sidings is no place to be cleared
_LEAST_SHARE, _MOST_SHARE = 0.6, 2.0  # of the usual price of a task


class PeriodTables:
    def __init__(
        self, yard: YardTables, period: Period, carryover: Carryover, accepted: Sequence[Action]
    ) -> None:
        """`accepted` are the accepted actions that have yet to start."""
        self.yard, self.case, self.period, self.carryover = yard, yard.case, period, carryover
        self.blocks = [block for block in self.case.blocks if self._takes_part(block)]
        self.numbers = {block.name: number for number, block in enumerate(self.blocks)}
        self.stranded = {
            name
            for place, row in carryover.snapshot.rows.items()
            for name in chain(*row)
            if not is_siding(yard.layout.sections[place])
        }
        self.trains = self._trains()
        self.accepted = [a for a in accepted if self.numbers.keys() >= set(a.blocks)]
        self.needs = [self._needs(block) for block in self.blocks]
        self.data = data = PeriodData(len(self.blocks), len(self.trains))
        data.seam, data.end = yard.time(period.seam), yard.time(period.end)
        data.stays_end = NEVER if period.last else yard.time(period.end + period.rest)
        data.buffer = self.case.settings.buffer
        self._write_trains()
        self._write_blocks()
        self._write_shifts()
        self._write_facilities()
        self._write_accepted()

    def covers(self, time: Second) -> bool:
        return self.period.start <= time and (self.period.last or time < self.period.end)

    def row_of(self, block: Block) -> Block:
        return self.case.by_name[self.carryover.rows.get(block.name, block.name)]

    def has_jobs_of(self, other: "PeriodTables") -> bool:
        """Whether a list of jobs means the same in both."""
        ours = self.blocks, self.trains, self.carryover.absent
        return ours == (other.blocks, other.trains, other.carryover.absent)

    def _takes_part(self, block: Block) -> bool:
        if block.name in self.carryover.snapshot.standing:
            return True
        if block.name not in self.carryover.rows:
            return False
        is_absent = block.name in self.carryover.absent
        event = self.row_of(block).departure if is_absent else block.arrival
        return event is not None and self.covers(event.at)

    def _trains(self) -> list[tuple[Train, tuple[Block, ...]]]:
        """Each with its rows. In one second departures come first, unless they pass through."""
        case, found = self.case, dict[Train, int]()
        rows = {self.row_of(block).name for block in self.blocks}
        arriving = {b.name for b in self.blocks} - self.carryover.snapshot.standing.keys()
        arriving -= self.carryover.absent
        for block in self.blocks:
            arrival, departure = block.arrival, self.row_of(block).departure
            if arrival and block.name in arriving:
                train, passes = case.train_of(block, "in"), departure and departure.at == arrival.at
                found[train] = 0 if passes else found.get(train, 2)
            if departure and self.covers(departure.at):
                found[case.train_of(self.row_of(block), "out")] = 1
        present: dict[Direction, set[str]] = {"in": arriving, "out": rows}
        return [
            (
                train,
                tuple(row for row in case.trains[train] if row.name in present[train.direction]),
            )
            for train in sorted(found, key=lambda train: (train.at, found[train]))
        ]

    def event_of(self, number: int) -> Event:
        train, rows = self.trains[number]
        event = rows[0].arrival if train.direction == "in" else rows[0].departure
        assert event
        return event

    def _write_trains(self) -> None:
        yard, trains = self.yard, []
        for number, (train, rows) in enumerate(self.trains):
            event = self.event_of(number)
            end = yard.end(event.platform, line_end(yard.layout, event))
            platform, *switches = yard.held_by(event)
            switch = yard.parts[switches[0].part] if switches else NONE
            window = 60 * min(row.departure.window if row.departure else 0 for row in rows)
            departs = train.direction == "out"
            ordered = departs and in_fixed_order(self.case.trains[train])
            time, seconds = yard.time(event.at), platform.clears or 0
            trains.append(TrainData(time, end, switch, seconds, window, departs, ordered))
        self.data.train = array(TrainData, [*trains, TrainData(self.data.end, 2 * NONE, NONE)])

    def _needs(self, block: Block) -> list[Task]:
        """Each after those that it must follow, whatever their order in the timetable."""
        due = {task.name: task for task in tasks_due(self.case, block)}
        names = sorted(name for name in due if (block.name, name) not in self.carryover.done)
        earlier = {name: self.yard.layout.rule_of(name).after for name in names}
        return [due[name] for name in TopologicalSorter(earlier).static_order() if name in names]

    def _write_blocks(self) -> None:
        case, yard, data = self.case, self.yard, self.data
        data.block, self.classes = array(BlockData, len(self.blocks)), self._classes()
        members: defaultdict[Hashable, list[Block]] = defaultdict(list)
        for block in self.blocks:
            members[self.classes[block.name]].append(block)
        by_class: list[int] = []
        for like in members.values():
            first, by_class = len(by_class), by_class + [self.numbers[b.name] for b in like]
            ends = (self.row_of(block).departure for block in like)
            latest = max(end.at if end and end.at >= self.period.start else NO_SEAM for end in ends)
            for number in by_class[first:]:
                data.block[number].like = Slice(first, len(by_class))
                data.block[number].latest = yard.time(min(latest, self.period.end))
        data.by_class = array(int, by_class)
        needs, pins = list[NeedData](), list[MovePinData]()
        keys, fleet_of = Random(0), fleets(case)
        for number, block in enumerate(self.blocks):
            unit = data.block[number]
            unit.key, unit.fleet = keys.getrandbits(26), fleet_of[block.type]
            self._write_block(unit, block)
            unit.needs.first, unit.pins.first = len(needs), len(pins)
            needs += self._write_needs(unit, block, self.needs[number])
            pins += self._write_pins(unit, block)
            unit.needs.stop, unit.pins.stop = len(needs), len(pins)
        data.need, data.pin = array(NeedData, needs), array(MovePinData, pins)
        steering = case.pins
        data.has_pins = bool(pins or steering.park or steering.actual or steering.immobile)
        data.has_pins |= any(not pin.skip for pin in steering.tasks)

    def _classes(self) -> dict[str, Hashable]:
        """A block whose train has gone, or whose departure is frozen, exchanges with none."""
        fixed = {name for a in self.case.frozen_actions if a.kind == "depart" for name in a.blocks}
        fixed |= {b.name for b in self.blocks if 60 * self.row_of(b).end + 59 < self.period.start}
        return {
            b.name: b.name if b.name in fixed else search_class(self.case, b) for b in self.blocks
        }

    def _write_block(self, unit: BlockData, block: Block) -> None:
        case, yard, pins, row = self.case, self.yard, self.case.pins, self.row_of(block)
        kind, arrival = yard.layout.type_of(block.type), block.arrival
        unit.size, unit.type = size_units(block.size), yard.types[block.type]
        unit.change_ends, unit.walk_through = kind.change_ends, kind.walk_through
        unit.split, unit.couple = kind.split, kind.couple
        unit.start_up = NONE if kind.start_up is None else kind.start_up
        unit.platform = yard.places[arrival.platform] if arrival else NONE
        unit.window_ends = yard.time(arrival.at + 60 * arrival.window) if arrival else 0
        frozen = pins.freeze_until is not None and block.name not in pins.thawed
        earliest = self.period.start + self.period.rest
        unit.earliest = yard.time(
            max(earliest, 60 * (pins.freeze_until or 0) if frozen else earliest)
        )
        unit.fails = yard.time(pins.failed.get(block.name, NO_SEAM))
        end_track = end_track_due(case, row) if self.period.last else None
        unit.end_place = yard.places.get(end_track or "", NONE)
        unit.end_weight = float(undone_cost(case, END_TRACK))
        unit.loss = float(loss_of(case, block))
        unit.absent = block.name in self.carryover.absent
        unit.immobile = block.name in pins.immobile
        stands = block.name in self.carryover.snapshot.standing
        came_by_freeze = pins.freeze_until is not None and block.start < pins.freeze_until
        may_miss = stands and (came_by_freeze or block.name in pins.failed)
        may_miss |= any(block.name in sighting.places for sighting in case.sightings)
        unit.dormant = not may_miss
        leaves = row.departure is not None and self.covers(row.departure.at)
        unit.may_remain = not (leaves or stands)
        # What has been in an action, or is pinned to be, cannot be left out any more.
        pinned = {*pins.park, *pins.actual, *(move.block for move in pins.moves)}
        pinned |= {pin.block for pin in pins.tasks if not pin.skip}
        pinned |= {name for action in case.frozen_actions for name in action.blocks}
        used = stands and (block.arrival is not None or self.period.rest > 0 or not leaves)
        unit.must_park = not (may_miss or unit.absent) and (used or block.name in pinned)

    def _write_needs(self, unit: BlockData, block: Block, tasks: Sequence[Task]) -> list[NeedData]:
        case, yard, layout = self.case, self.yard, self.yard.layout
        pins = {pin.task: pin for pin in case.pins.tasks if pin.block == block.name}
        sidings = set(sidings_of(case))
        needs, places, unit.lingers = [], set[frozenset[str]](), block.name not in self.stranded
        for number, task in enumerate(tasks):
            pin, rule = pins.get(task.name), layout.rule_of(task.name)
            offering = [
                facility
                for facility in layout.facilities.values()
                if task.name in facility.tasks
                and (not pin or pin.facility in (None, facility.name))
            ]
            need = NeedData(yard.tasks[task.name], task.seconds, NONE)
            need.facilities = mask(yard.facilities[facility.name] for facility in offering)
            need.after = mask(n for n, other in enumerate(tasks) if other.name in rule.after)
            need.weight = float(undone_cost(case, task.name))
            share = (need.weight / float(case.settings.weights.undone)) ** 0.5
            need.share = min(max(share, _LEAST_SHARE), _MOST_SHARE)
            if pin and pin.time is not None:
                need.pinned_time = yard.time(60 * pin.time)
            is_due = pin and block.name not in case.pins.failed
            if pin and is_due and (self.period.last or 60 * (pin.time or 0) < self.period.end):
                unit.pinned |= 1 << number
            unit.required |= rule.required << number
            unit.facilities |= need.facilities
            places.add(tracks := frozenset(t for facility in offering for t in facility.tracks))
            unit.lingers &= len(tracks & sidings) >= _ROOMY * len(sidings)
            needs.append(need)
        unit.visits = len(places)
        return needs

    def _write_pins(self, unit: BlockData, block: Block) -> list[MovePinData]:
        pins, yard = self.case.pins, self.yard
        moves = (move for move in pins.moves if move.block == block.name not in pins.failed)
        return [
            MovePinData(yard.time(60 * move.time), yard.places.get(move.to or "", NONE))
            for move in sorted(moves, key=lambda move: move.time)
            if self.covers(60 * move.time)
        ]

    def _within(self, spells: Iterable[Spell]) -> Iterator[Spell]:
        """As far as they lie in the period. Nothing runs on across the seam."""
        period = self.period
        for start, end in spells:
            end = min(end, period.end)
            for first, last in ((start, min(end, period.seam)), (max(start, period.seam), end)):
                if first < last and last >= period.start:
                    yield first, last

    def _write_shifts(self) -> None:
        case, time, stretches, shifts = self.case, self.yard.time, list[StretchData](), []
        for driver, shift in case.roster.items():
            first, windows = len(stretches), list(break_windows(case, shift))
            off_duty = case.pins.off_duty.get(driver, NO_SEAM)
            for start, end in self._within(driver_spells(case, driver)):
                stretch = StretchData(
                    time(start), time(end), time(min(off_duty, self.period.end) - 1)
                )
                for (begins, ends), (opens, shuts) in windows:
                    # A break that fits before a period's first job has been had.
                    rested = shift and opens + shift.break_seconds <= start
                    if shift and begins <= start < ends and not rested:
                        stretch.break_seconds = shift.break_seconds
                        stretch.break_window = SpellData(time(opens), time(shuts))
                stretches.append(stretch)
            shifts.append(Slice(first, len(stretches)))
        self.data.shift = array(Slice, shifts)
        self.data.stretch = array(StretchData, [*stretches, StretchData()])

    def _write_facilities(self) -> None:
        yard, data, rows, openings = self.yard, self.data, [], list[SpellData]()
        for facility in yard.layout.facilities.values():
            first = len(openings)
            for start, end in self._within(facility_spells(self.case, facility)):
                if len(openings) == first or yard.time(end) > openings[-1].end:
                    openings.append(SpellData(yard.time(start), yard.time(end)))
            slots = Slice(data.slots, data.slots + min(facility.at_once, max(1, len(self.blocks))))
            spells, entrances = Slice(first, len(openings)), yard.entrances[facility.name]
            rows.append(FacilityData(slots, spells, entrances, facility.driver, facility.protected))
            data.slots = slots.stop
        data.facility, data.opening = array(FacilityData, rows), array(SpellData, openings)

    def _write_accepted(self) -> None:
        yard, data = self.yard, self.data
        own: defaultdict[int, list[AcceptedData]] = defaultdict(list)
        for job in (job for job in self.accepted if job.kind not in ("arrive", "depart")):
            numbers = [self.numbers[name] for name in job.blocks]
            detail = yard.route_numbers.get(job.route, yard.tasks.get(job.task, NONE))
            blocks = sum(data.block[number].key for number in numbers)
            key = in_python(job_key)(KINDS.index(job.kind), yard.places[job.place], detail, blocks)
            facility = len(yard.drivers) + yard.facilities.get(job.facility, NEVER)
            who = yard.drivers.get(job.driver, NONE) if job.driver else facility
            own[min(numbers)].append(AcceptedData(key, yard.time(job.start), who))
        rows: list[AcceptedData] = []
        for number, jobs in own.items():
            data.block[number].accepted, rows = Slice(len(rows), len(rows + jobs)), rows + jobs
        data.accepted, self.accepted_jobs = array(AcceptedData, rows), len(rows)
        data.mending = bool(rows and self.case.settings.weights.per_changed_job)

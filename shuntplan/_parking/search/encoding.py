"""From a case to the kernel's data."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from math import gcd

import numpy as np

from shuntplan._parking.rules.cost import opening_cost
from shuntplan._parking.rules.demands import Demand
from shuntplan._parking.rules.gaps import move_slots
from shuntplan._parking.rules.order import MODES, Mode, modes_with, place_modes
from shuntplan._parking.search.kernel.data import (
    NONE,
    PASSAGES,
    AcceptedRow,
    BlockRow,
    CostWeights,
    EventRow,
    LegRow,
    NightRow,
    ParkingData,
    PlaceRow,
    SlotRow,
)
from shuntplan._solving.costs import cents, loss_of, penalty_of
from shuntplan._solving.reach import always_closed, joins, longest_waits, nights, takes
from shuntplan._solving.records import Array, array
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEK, Minute
from shuntplan.model.plan import Plan
from shuntplan.model.train import Train

_MOST_AUTOMATIC_MOVES = 5  # of one block
_MOST_GRAINS = 10_000
_MOST_BULK = 2  # of the price scale


def place_numbers(case: Case) -> dict[str, int]:
    return {name: p for p, name in enumerate([*case.depot.tracks, *case.depot.platforms])}


def departure_numbers(case: Case) -> dict[str, int]:
    """Events are numbered with all arrivals first."""
    return {block.name: e for e, block in enumerate(case.blocks, len(case.blocks))}


def slot_numbers(data: ParkingData) -> dict[Minute, int]:
    return {data.slot[at].time: at for at in range(data.slots)}


def price_scale(case: Case) -> int:
    """The price of a typical step, which sets the scale of temperatures and eviction weights."""
    weights = case.settings.weights
    return max(cents(max(weights.move, weights.mixed_types, weights.change)), 100)


def encode(case: Case, demands: list[Demand], ranks: Mapping[str, int], start: Plan) -> ParkingData:
    """`ranks` are the blocks' rows for rule 5. The data has room for the routes of `start`."""
    settings, accepted = case.settings, case.accepted.routes() if case.accepted else {}
    most_stays = max(len(demand.legs) for demand in demands) + _MOST_AUTOMATIC_MOVES
    weights = {name: cents(getattr(settings.weights, name)) for name in CostWeights.__annotations__}
    data = ParkingData(
        blocks=len(case.blocks),
        tracks=len(case.depot.tracks),
        closures=len(case.pins.closed),
        most_stays=max([most_stays, *map(len, [*accepted.values(), *start.routes().values()])]),
        move_gap=case.move_gap,
        buffer=settings.buffer if settings.weights.buffer else 0,
        automatic=settings.automatic,
        free_matching=settings.matching == "free",
        spare_platform=any(not platform.capacity for platform in case.depot.platforms.values()),
        required_loss=sum(cents(loss_of(case, block)) for block in case.blocks) + 1,
        weights=CostWeights(**weights),
    )
    _add_places(data, case)
    _add_blocks(data, case, demands, ranks)
    _add_legs(data, case, demands)
    _add_events(data, case)
    _add_groups(data, case, demands)
    _add_times(data, case, demands, start)
    _add_accepted(data, case)
    _add_waste(data, case)
    confine(data, case, {})
    return data


def confine(data: ParkingData, case: Case, only: Mapping[str, frozenset[str | None]]) -> None:
    """Sets where each block fits: on any place that takes it, or `only` on some of those."""
    known: dict[Hashable, Array[bool]] = {}
    places = place_numbers(case)
    usable = frozenset(place for place in places if not always_closed(case, place))
    for b, block in enumerate(case.blocks):
        allowed = only.get(block.name, usable)
        if (key := (block.type, block.size, allowed)) not in known:
            fits = [p in usable and p in allowed and takes(case, p, block) for p in places]
            known[key] = array(bool, fits)
        data.block[b].fits = known[key]


def _mask(modes: Iterable[Mode]) -> int:
    return sum(1 << mode for mode in modes)


def _add_places(data: ParkingData, case: Case) -> None:
    places = place_numbers(case)
    rows = [
        PlaceRow(
            capacity=room_on(case, name),
            opening=cents(opening_cost(case, name)),
            penalty=cents(penalty_of(case, name)),
            modes=_mask(place_modes(case, name)),
            platform=name in case.depot.platforms,
            passages=p + len(case.depot.platforms),
            joins=array(bool, [joins(case, name, other) for other in places]),
        )
        for name, p in places.items()
    ]
    data.places, data.place = len(rows), array(PlaceRow, rows)


def _add_blocks(
    data: ParkingData, case: Case, demands: list[Demand], ranks: Mapping[str, int]
) -> None:
    departure, types = departure_numbers(case), dict[str, int]()
    bulks = [float(b.size) * (1 + min(b.end - b.start, WEEK)) for b in case.blocks]
    most_bulk, bulkiest = _MOST_BULK * price_scale(case), max(bulks)
    rows = [
        BlockRow(
            size=size_units(block.size),
            type=types.setdefault(block.type, len(types)),
            loss=cents(loss_of(case, block)) + data.required_loss * demand.required,
            bulk=int(most_bulk * bulks[b] / bulkiest),
            rank=ranks[block.name],
            standing=not block.arrival,
            movable=demand.movable,
            excluded=demand.excluded,
            row=b * (data.most_stays + PASSAGES),
            arrival=b,
            home=departure[case.pins.departures.get(block.name, block.name)],
            wait_in=NONE if demand.wait_in is None else demand.wait_in,
            wait_out=NONE if demand.wait_out is None else demand.wait_out,
            accepted_departure=NONE,
        )
        for b, (block, demand) in enumerate(zip(case.blocks, demands, strict=True))
    ]
    data.types, data.block = len(types), array(BlockRow, rows)


def _add_legs(data: ParkingData, case: Case, demands: list[Demand]) -> None:
    places, rows = place_numbers(case), list[LegRow]()
    for b, demand in enumerate(demands):
        data.block[b].legs, data.block[b].legs_end = len(rows), len(rows) + len(demand.legs)
        for leg in demand.legs:
            # A frozen place may have left the depot since; no place has the number then given.
            place = NONE if leg.place is None else places.get(leg.place, len(places))
            rows.append(LegRow(leg.time, place, _mask(leg.modes), data.weights.move * leg.costed))
    data.leg = array(LegRow, rows)


def _add_events(data: ParkingData, case: Case) -> None:
    places, waits, rows = place_numbers(case), longest_waits(case), list[EventRow]()
    trains: dict[Train, list[int]] = defaultdict(list)
    for departs in (False, True):
        for block, longest in zip(case.blocks, waits, strict=True):
            event = block.departure if departs else block.arrival
            trains[case.train_of(block, "out" if departs else "in")].append(len(rows))
            row = EventRow(
                time=block.end if departs else block.start,
                platform=places[event.platform] if event else NONE,
                departs=departs,
                watched=bool(event and (event.window or case.night_around(event.time))),
                window=longest[departs],
            )
            rows.append(row)
    by_train: list[int] = []
    for events in trains.values():
        for e in events:
            rows[e].train, rows[e].train_end = len(by_train), len(by_train) + len(events)
        by_train += events
    data.event, data.by_train = array(EventRow, rows), array(int, by_train)


def _add_groups(data: ParkingData, case: Case, demands: list[Demand]) -> None:
    departure, groups = departure_numbers(case), defaultdict(list)
    for b, demand in enumerate(demands):
        groups[(demand.block.type, demand.block.size) if demand.exchangeable else b].append(b)
    by_group: list[int] = []
    for members in groups.values():
        for block_row in (data.block[b] for b in members):
            block_row.group, block_row.group_end = len(by_group), len(by_group) + len(members)
        events = (departure[demands[b].departure_of] for b in members)
        by_group += sorted(events, key=lambda e: data.event[e].time)
    for at, e in enumerate(by_group):
        data.event[e].group_at = at
    data.by_group = array(int, by_group)


def _add_times(data: ParkingData, case: Case, demands: list[Demand], start: Plan) -> None:
    """The slots, and the nights in which a stay can start."""
    slots: list[SlotRow] = []
    for number, segment in enumerate(move_slots(case, demands, [m.time for m in start.moves()])):
        slots += [SlotRow(time, number, len(slots) + len(segment)) for time in segment]
    data.slots, data.slot = len(slots), array(SlotRow, slots)
    times = {slot.time for slot in slots} | {block.end for block in case.blocks}
    times |= {leg.time for demand in demands for leg in demand.legs}
    days = {time // DAY * DAY for time in times - {ALWAYS, FOREVER}}
    found = sorted({night for day in days for night in nights(case, day, day + 2 * DAY)})
    data.nights, data.night = len(found), array(NightRow, found)


def _add_accepted(data: ParkingData, case: Case) -> None:
    if case.accepted is None:
        return
    places, departure, slots = place_numbers(case), departure_numbers(case), slot_numbers(data)
    routes, taken, rows = case.accepted.routes(), case.accepted.departures(), list[AcceptedRow]()
    for b, name in enumerate(case.by_name):
        if name not in routes:
            continue
        block = data.block[b]
        block.accepted, block.accepted_stays = len(rows), len(routes[name])
        block.accepted_departure = departure[taken.get(name, name)]
        for old in routes[name]:
            two_ends = old.place in case.depot.tracks and case.depot.tracks[old.place].ends == 2
            modes = _mask(modes_with(old.enter, old.leave) if two_ends else MODES)
            place, slot = places.get(old.place, NONE), slots.get(old.start, NONE)
            rows.append(AcceptedRow(old.start, old.end, place, modes, slot))
    data.accepted = array(AcceptedRow, rows)


def _add_waste(data: ParkingData, case: Case) -> None:
    sizes = {size_units(block.size) for block in case.blocks}
    longest = max(room_on(case, name) for name in place_numbers(case))
    data.grain = max(gcd(*sizes), longest // _MOST_GRAINS, 1)
    steps = {max(1, round(size / data.grain)) for size in sizes}
    rooms = np.arange(longest // data.grain + 1)
    fillable = rooms == 0
    for step in steps:
        while step < len(rooms):
            fillable[step:] |= fillable[:-step].copy()
            step *= 2
    waste = (rooms - np.maximum.accumulate(rooms * fillable)) / min(steps)
    data.waste = array(float, waste.tolist())

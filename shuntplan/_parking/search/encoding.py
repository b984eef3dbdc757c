"""From a case to the kernel's data."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from math import gcd
from typing import Any

import numpy as np

from shuntplan._parking.rules.cost import opening_cost
from shuntplan._parking.rules.demands import Demand
from shuntplan._parking.rules.gaps import move_slots
from shuntplan._parking.rules.order import AA, MODES, Mode, modes_with, track_modes
from shuntplan._parking.search.kernel import state
from shuntplan._parking.search.kernel.state import NONE, Array, Data
from shuntplan._solving.costs import cents, loss_of, penalty_of
from shuntplan._solving.reach import admits, always_closed, longest_waits, nights
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEK
from shuntplan.model.plan import Plan

_MOST_AUTOMATIC_MOVES = 5  # of one block
_MOST_GRAINS = 10_000


def place_numbers(case: Case) -> dict[str, int]:
    return {name: p for p, name in enumerate([*case.depot.tracks, *case.depot.platforms])}


def departure_numbers(case: Case) -> dict[str, int]:
    """Events are numbered with all arrivals first."""
    return {block.name: e for e, block in enumerate(case.blocks, len(case.blocks))}


def price_scale(case: Case) -> int:
    """The price of a typical step, which sets the scale of temperatures and eviction weights."""
    weights = case.settings.weights
    return max(cents(max(weights.move, weights.mixed_types, weights.change)), 100)


def table(dtype: np.dtype[Any], shape: int | tuple[int, int], **columns: Any) -> Array:
    rows = np.zeros(shape, dtype)
    for name, column in columns.items():
        rows[name] = column
    return rows


def encode(case: Case, demands: list[Demand], ranks: list[int], start: Plan) -> Data:
    """`ranks` are the blocks' rows for rule 5. The data has room for the routes of `start`."""
    index, accepted = place_numbers(case), case.accepted.routes() if case.accepted else {}
    most_stays = max(len(demand.legs) for demand in demands) + _MOST_AUTOMATIC_MOVES
    most_stays = max(most_stays, *map(len, [*accepted.values(), *start.routes().values()]), 1)
    block, slot = _blocks(case, demands, most_stays + state.PASSAGES), _slots(case, demands, start)
    rules = _rules(case, most_stays)
    rules["vital"], block["rank"] = block["loss"].sum() + 1, ranks
    block["loss"] += rules["vital"] * np.array([demand.required for demand in demands])
    event, by_train = _events(case, index)
    leg = _legs(case, demands, index)
    waste, grain = _waste(case)
    prices = case.settings.weights
    weights = {name: cents(getattr(prices, name)) for name in state.WEIGHTS.names or ()}
    return Data(
        rules=rules,
        weights=table(state.WEIGHTS, 1, **weights)[0],
        block=block,
        event=event,
        leg=leg,
        place=_places(case),
        slot=slot,
        night=_nights(case, event, slot, leg),
        accepted=_accepted(case, block, slot, most_stays + state.PASSAGES),
        by_train=by_train,
        by_group=_groups(case, demands, block, event),
        fits=_fits(case),
        joins=_joins(case, index),
        waste=waste,
        grain=grain,
    )


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _mask(modes: Iterable[Mode]) -> int:
    return sum(1 << mode for mode in modes)


def _rules(case: Case, most_stays: int) -> state.Record:
    settings = case.settings
    return table(
        state.RULES,
        1,
        most_stays=most_stays,
        tracks=len(case.depot.tracks),
        gap=case.move_gap,
        spare_platform=any(not platform.capacity for platform in case.depot.platforms.values()),
        automatic=settings.automatic,
        free=settings.matching == "free",
        buffer=settings.buffer if settings.weights.buffer else 0,
    )[0]


def _blocks(case: Case, demands: list[Demand], rows_each: int) -> Array:
    n, departure = len(case.blocks), departure_numbers(case)
    bulk = np.array([float(b.size) * (1 + min(b.end - b.start, WEEK)) for b in case.blocks])
    legs_end = np.cumsum([len(demand.legs) for demand in demands])
    return table(
        state.BLOCK,
        n,
        length=[size_units(block.size) for block in case.blocks],
        type=_numbered(block.type for block in case.blocks),
        kind=_numbered((block.type, block.size) for block in case.blocks),
        loss=[cents(loss_of(case, block)) for block in case.blocks],
        standing=[not block.arrival for block in case.blocks],
        bulk=2 * price_scale(case) * bulk / bulk.max(),
        movable=[demand.movable for demand in demands],
        excluded=[demand.excluded for demand in demands],
        row=np.arange(n) * rows_each,
        legs=[0, *legs_end[:-1]],
        legs_end=legs_end,
        arrival=np.arange(n),
        home=[departure[case.pins.departures.get(b.name, b.name)] for b in case.blocks],
        wait_in=[NONE if d.wait_in is None else d.wait_in for d in demands],
        wait_out=[NONE if d.wait_out is None else d.wait_out for d in demands],
        accepted_departure=NONE,
    )


def _fits(case: Case) -> Array:
    kinds = {(block.type, block.size): block for block in case.blocks}
    fits = [
        [admits(track, block) for track in case.depot.tracks.values()]
        + [block.size <= platform.capacity for platform in case.depot.platforms.values()]
        for block in kinds.values()
    ]
    return np.array(fits, bool) & [not always_closed(case, name) for name in place_numbers(case)]


def _events(case: Case, index: dict[str, int]) -> tuple[Array, Array]:
    blocks = case.blocks
    events = [block.arrival for block in blocks] + [block.departure for block in blocks]
    arriving = [case.train_of(block, "in") for block in blocks]
    trains = np.array(_numbered(arriving + [case.train_of(block, "out") for block in blocks]))
    by_train = np.argsort(trains, kind="stable")
    rows = table(
        state.EVENT,
        len(events),
        time=[block.start for block in blocks] + [block.end for block in blocks],
        platform=[index[event.platform] if event else NONE for event in events],
        departs=np.arange(len(events)) >= len(blocks),
        train=np.searchsorted(trains[by_train], trains),
        train_end=np.searchsorted(trains[by_train], trains, "right"),
        window=np.array(longest_waits(case)).T.ravel(),
        watched=[
            bool(event and (event.window or case.night_around(event.time))) for event in events
        ],
    )
    return rows, by_train


def _groups(case: Case, demands: list[Demand], block: Array, event: Array) -> Array:
    """Departures that may be exchanged, by type and size and then by time."""
    departure, groups = departure_numbers(case), defaultdict(list)
    for b, demand in enumerate(demands):
        groups[(block["kind"][b], NONE if demand.exchangeable else b)].append(b)
    by_group: list[int] = []
    for members in groups.values():
        block["group"][members] = len(by_group)
        by_group += sorted(
            (departure[demands[b].departure_of] for b in members), key=event["time"].item
        )
        block["group_end"][members] = len(by_group)
    event["group_at"][by_group] = np.arange(len(case.blocks))
    return np.array(by_group, np.int64)


def _legs(case: Case, demands: list[Demand], index: dict[str, int]) -> Array:
    legs = [leg for demand in demands for leg in demand.legs]
    return table(
        state.LEG,
        len(legs),
        time=[leg.time for leg in legs],
        # A frozen place may have left the depot since; no place has the number then given.
        place=[NONE if leg.place is None else index.get(leg.place, len(index)) for leg in legs],
        modes=[_mask(leg.modes) for leg in legs],
        cost=[cents(case.settings.weights.move) * leg.costed for leg in legs],
    )


def _places(case: Case) -> Array:
    names, tracks = place_numbers(case), case.depot.tracks
    return table(
        state.PLACE,
        len(names),
        capacity=[room_on(case, name) for name in names],
        modes=[_mask(track_modes(tracks[name]) if name in tracks else (AA,)) for name in names],
        platform=[name not in tracks for name in names],
        opening=[cents(opening_cost(case, name)) for name in names],
        penalty=[cents(penalty_of(case, name)) for name in names],
        passages=np.arange(len(names)) + len(case.depot.platforms),
    )


def _waste(case: Case) -> tuple[Array, int]:
    """For each room, in grains, the part that no choice of blocks fills; and the grain."""
    sizes = {size_units(block.size) for block in case.blocks}
    longest = max(room_on(case, name) for name in place_numbers(case))
    grain = max(gcd(*sizes), longest // _MOST_GRAINS, 1)
    steps = {max(1, round(size / grain)) for size in sizes}
    rooms = np.arange(longest // grain + 1)
    fillable = rooms == 0
    for step in steps:
        while step < len(rooms):
            fillable[step:] |= fillable[:-step].copy()
            step *= 2
    return (rooms - np.maximum.accumulate(rooms * fillable)) / min(steps), grain


def _joins(case: Case, index: dict[str, int]) -> Array:
    tracks = len(case.depot.tracks)
    joins = np.zeros((len(index), len(index)), bool)
    joins[:tracks, :tracks] = ~np.eye(tracks, dtype=bool)
    for track in case.depot.tracks.values():
        for platform in track.platforms:
            joins[index[track.name], index[platform]] = True
    return joins | joins.T


def _slots(case: Case, demands: list[Demand], start: Plan) -> Array:
    segments = move_slots(case, demands, [move.time for move in start.moves()])
    sizes = np.array([len(segment) for segment in segments], np.int64)
    return table(
        state.SLOT,
        int(sizes.sum()),
        time=[time for segment in segments for time in segment],
        segment=np.repeat(np.arange(len(sizes)), sizes),
        segment_end=np.repeat(np.cumsum(sizes), sizes),
    )


def _nights(case: Case, *timed: Array) -> Array:
    """Those in which a stay can start."""
    times = np.concatenate([rows["time"] for rows in timed])
    days = np.unique(times[(times != ALWAYS) & (times != FOREVER)] // DAY * DAY).tolist()
    found = sorted({night for day in days for night in nights(case, day, day + 2 * DAY)})
    columns = {"time": [dusk for dusk, _ in found], "end": [dawn for _, dawn in found]}
    return table(state.NIGHT, len(found), **columns)


def _accepted(case: Case, block: Array, slot: Array, rows_each: int) -> Array:
    stays = table(state.STAY, len(block) * rows_each)
    if case.accepted is None:
        return stays
    index, departure, tracks = place_numbers(case), departure_numbers(case), case.depot.tracks
    slots = {time: at for at, time in enumerate(slot["time"].tolist())}
    routes, taken = case.accepted.routes(), case.accepted.departures()
    for name, row in zip(case.by_name, block, strict=True):
        if name in routes:
            row["accepted_stays"] = len(routes[name])
            row["accepted_departure"] = departure[taken.get(name, name)]
        for old, stay in zip(routes.get(name, ()), stays[row["row"] :], strict=False):
            two_ends = old.place in tracks and tracks[old.place].ends == 2
            stay["mode"] = _mask(modes_with(old.enter, old.leave) if two_ends else MODES)
            stay["start"], stay["end"] = old.start, old.end
            stay["place"], stay["slot"] = index.get(old.place, NONE), slots.get(old.start, NONE)
    return stays

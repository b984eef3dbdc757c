"""From a case to the kernel's arrays, and from its best plan back."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from math import gcd
from typing import Any

import numpy as np

from shuntplan._engine.parking.search.kernel import state as k
from shuntplan._engine.parking.search.kernel.state import NONE, Array, State
from shuntplan._rules.cost import loss_of, train_of
from shuntplan._rules.demands import Demand, accepted_cycles
from shuntplan._rules.gaps import move_slots
from shuntplan._rules.order import Mode, make_stay, modes_with, track_modes
from shuntplan._rules.reach import admits, always_closed, longest_waits
from shuntplan._rules.units import cents, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, WEEK
from shuntplan.model.plan import Plan

_MOST_AUTOMATIC_MOVES = 5  # of one block
_MOST_GRAINS = 10_000


def place_names(case: Case) -> list[str]:
    return [*case.depot.tracks, *case.depot.platforms]


def price_scale(case: Case) -> int:
    """The price of a typical step, which sets the scale of temperatures and eviction weights."""
    weights = case.settings.weights
    return max(cents(max(weights.move, weights.mixed_types, weights.change)), 100)


def encode(case: Case, demands: list[Demand]) -> State:
    """The empty plan. Closures are in State.stay, but not yet in their lanes."""
    n, index = len(case.blocks), {name: p for p, name in enumerate(place_names(case))}
    accepted = case.accepted.routes() if case.accepted else {}
    most_stays = max(len(demand.legs) for demand in demands) + _MOST_AUTOMATIC_MOVES
    most_stays = max(most_stays, *map(len, accepted.values()), 1)
    rows, lanes = most_stays + k.PASSAGES, len(index) + len(case.depot.platforms)
    lane_length = n * (most_stays + 1) // 2 + len(case.pins.closed) + 1
    nodes = 2 * most_stays + k.SAMPLED_SLOTS + 2

    block, fits = _blocks(case, demands)
    waste, grain = _waste(case)
    event, by_train = _events(case, index)
    event["owner"][block["departure"]] = np.arange(n)
    s = State(
        control=_control(case, rows, grain),
        block=block,
        event=event,
        leg=_legs(case, demands, index),
        place=_places(case),
        stay=np.concatenate([np.zeros(n * rows, k.STAY), _closures(case, index)]),
        lane=np.empty((lanes, lane_length), np.int64),
        reach=np.empty((lanes, lane_length), np.int64),
        fits=fits,
        waste=waste,
        joins=_joins(case, index),
        type_count=np.zeros((len(index), block["type"].max() + 1), np.int64),
        slot=_slots(case, demands),
        by_train=by_train,
        by_group=_groups(case, demands, block, event),
        member=np.zeros((2, n + 1), np.int64),
        member_at=np.full((2, n), NONE),
        route=np.zeros((3, n), k.ROUTE),
        copy=np.zeros((3, n * rows), k.STAY),
        touched=np.zeros((2, n), np.int64),
        totals=np.zeros(2, k.TOTALS),
        pool=np.zeros(n, np.int64),
        victim=np.zeros(n, np.int64),
        near=np.zeros(lane_length, np.int64),
        node=np.zeros(nodes, k.NODE),
        label=np.zeros((nodes, len(index)), k.LABEL),
        draft=np.zeros((2, most_stays), k.STAY),
        drafted=np.zeros(2, k.ROUTE),
    )
    _encode_accepted(case, demands, s, index)
    _start_empty(s)
    return s


def decode(case: Case, s: State) -> Plan:
    places, n, rows = place_names(case), len(case.blocks), int(s.control[0]["rows"])
    fields = s.copy[k.BEST][["place", "start", "end", "mode"]]
    stays, unparked, departures = [], [], {}
    for b, (count, departure, _) in enumerate(s.route[k.BEST].tolist()):
        name = case.blocks[b].name
        for place, start, end, mode in fields[b * rows : b * rows + count].tolist():
            stays.append(make_stay(case, name, places[place], start, end, mode))
        if not count:
            unparked.append(name)
        if departure != n + b:
            departures[name] = case.blocks[departure - n].name
    return Plan(tuple(stays), tuple(unparked), departures)


def _table(dtype: np.dtype[Any], length: int, **columns: Any) -> Array:
    table = np.zeros(length, dtype)
    for name, column in columns.items():
        table[name] = column
    return table


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _mask(modes: Iterable[Mode]) -> int:
    return sum(1 << mode for mode in modes)


def _control(case: Case, rows: int, grain: int) -> Array:
    settings, platforms = case.settings, case.depot.platforms.values()
    weights, night = settings.weights, settings.night_window
    return _table(
        k.CONTROL,
        1,
        blocks=len(case.blocks),
        places=len(case.depot.tracks) + len(platforms),
        tracks=len(case.depot.tracks),
        rows=rows,
        grain=grain,
        gap=case.move_gap,
        night_start=night.start,
        night_length=(night.end - night.start) % DAY,
        spare_platform=any(not platform.capacity for platform in platforms),
        move=cents(weights.move),
        mixed=cents(weights.mixed_types),
        broken=cents(weights.broken_train),
        change=cents(weights.change),
        exchange=cents(weights.exchange),
        wait=cents(weights.wait),
        automatic=settings.automatic,
        free=settings.matching == "free",
        has_accepted=case.accepted is not None,
        random=settings.seed,
        ousted=NONE,
        partner=NONE,
    )


def _blocks(case: Case, demands: list[Demand]) -> tuple[Array, Array]:
    n, rows = len(case.blocks), {block.name: b for b, block in enumerate(case.blocks)}
    losses = np.array([cents(loss_of(case, block)) for block in case.blocks])
    # A pinned block outweighs all others together.
    losses += np.array([demand.required for demand in demands]) * (losses.sum() + 1)
    bulk = np.array([float(b.size) * (1 + min(b.end - b.start, WEEK)) for b in case.blocks])
    legs_end = np.cumsum([len(demand.legs) for demand in demands])
    home = [n + rows[case.pins.departures.get(b.name, b.name)] for b in case.blocks]
    kinds = {(block.type, block.size): block for block in case.blocks}
    fits = [
        [admits(track, block) for track in case.depot.tracks.values()]
        + [block.size <= platform.capacity for platform in case.depot.platforms.values()]
        for block in kinds.values()
    ]
    table = _table(
        k.BLOCK,
        n,
        size=[size_units(block.size) for block in case.blocks],
        type=_numbered(block.type for block in case.blocks),
        kind=_numbered((block.type, block.size) for block in case.blocks),
        loss=losses,
        bulk=2 * price_scale(case) * bulk / bulk.max(),
        movable=[demand.movable for demand in demands],
        excluded=[demand.excluded for demand in demands],
        legs=[0, *legs_end[:-1]],
        legs_end=legs_end,
        home=home,
        departure=[n + rows[demand.departure_of] for demand in demands],
        wait_in=[NONE if d.wait_in is None else d.wait_in for d in demands],
        wait_out=[NONE if d.wait_out is None else d.wait_out for d in demands],
    )
    is_open = np.array([not always_closed(case, name) for name in place_names(case)])
    return table, np.array(fits, bool) & is_open


def _events(case: Case, index: dict[str, int]) -> tuple[Array, Array]:
    blocks, night = case.blocks, case.settings.night_window
    events = [block.arrival for block in blocks] + [block.departure for block in blocks]
    trains = np.array(
        _numbered(
            [train_of(block.arrival, "in", block.name) for block in blocks]
            + [train_of(block.departure, "out", block.name) for block in blocks]
        )
    )
    by_train = np.argsort(trains, kind="stable")
    windows = np.array(longest_waits(case)).T.ravel()
    table = _table(
        k.EVENT,
        len(events),
        time=[block.start for block in blocks] + [block.end for block in blocks],
        platform=[index[event.platform] if event else NONE for event in events],
        train=np.searchsorted(trains[by_train], trains),
        train_end=np.searchsorted(trains[by_train], trains, "right"),
        window=windows,
        watched=[bool(event and (event.window or night.around(event.time))) for event in events],
        owner=np.arange(len(events)),
    )
    return table, by_train


def _groups(case: Case, demands: list[Demand], block: Array, event: Array) -> Array:
    """Departures that may be exchanged, by type and size and then by time."""
    groups = defaultdict(list)
    for b, demand in enumerate(demands):
        groups[int(block["kind"][b]) if demand.exchangeable else -1 - b].append(b)
    by_group: list[int] = []
    for members in groups.values():
        block["group"][members] = len(by_group)
        departures = block["departure"][members]
        by_group += departures[np.argsort(event["time"][departures], kind="stable")].tolist()
        block["group_end"][members] = len(by_group)
    event["group_at"][by_group] = np.arange(len(case.blocks))
    return np.array(by_group, np.int64)


def _legs(case: Case, demands: list[Demand], index: dict[str, int]) -> Array:
    move = cents(case.settings.weights.move)
    # A frozen place may have left the depot since; no place has the index then given.
    legs = [
        (
            leg.time,
            NONE if leg.place is None else index.get(leg.place, len(index)),
            _mask(leg.modes),
            move * leg.costed,
        )
        for demand in demands
        for leg in demand.legs
    ]
    return np.array(legs, k.LEG)


def _places(case: Case) -> Array:
    tracks, platforms = case.depot.tracks.values(), case.depot.platforms.values()
    weights = case.settings.weights
    both = [
        _table(
            k.PLACE,
            len(tracks),
            capacity=[size_units(track.capacity) for track in tracks],
            modes=[_mask(track_modes(track)) for track in tracks],
            opening=cents(weights.track),
            penalty=[cents(track.penalty) for track in tracks],
        ),
        _table(
            k.PLACE,
            len(platforms),
            capacity=[size_units(platform.capacity) for platform in platforms],
            modes=1,
            platform=1,
            opening=cents(weights.platform),
        ),
        _table(k.PLACE, len(platforms)),
    ]
    places = np.concatenate(both)
    places["only_type"] = NONE
    return places


def _waste(case: Case) -> tuple[Array, int]:
    """For each room, in grains, the part that no choice of blocks fills; and the grain."""
    sizes = {size_units(block.size) for block in case.blocks}
    longest = max(size_units(case.depot.capacity(name)) for name in place_names(case))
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


def _closures(case: Case, index: dict[str, int]) -> Array:
    closed = case.pins.closed
    return _table(
        k.STAY,
        len(closed),
        start=[closure.start for closure in closed],
        end=[closure.end for closure in closed],
        place=[index[closure.place] for closure in closed],
        block=NONE,
    )


def _slots(case: Case, demands: list[Demand]) -> Array:
    segments = move_slots(case, demands)
    sizes = np.array([len(segment) for segment in segments], np.int64)
    return _table(
        k.SLOT,
        int(sizes.sum()),
        time=[time for segment in segments for time in segment],
        segment=np.repeat(np.arange(len(sizes)), sizes),
        segment_end=np.repeat(np.cumsum(sizes), sizes),
        owner=NONE,
    )


def _encode_accepted(case: Case, demands: list[Demand], s: State, index: dict[str, int]) -> None:
    s.route[k.ACCEPTED]["departure"] = NONE
    if case.accepted is None:
        return
    n, rows = len(case.blocks), {block.name: b for b, block in enumerate(case.blocks)}
    slots = {time: at for at, time in enumerate(s.slot["time"].tolist())}
    departures = case.accepted.departures()
    for name, route in case.accepted.routes().items():
        b = rows[name]
        s.route[k.ACCEPTED, b] = (len(route), n + rows[departures.get(name, name)], 0)
        for row, stay in enumerate(route, b * int(s.control[0]["rows"])):
            modes, place = _mask(modes_with(stay.enter, stay.leave)), index.get(stay.place, NONE)
            if place == NONE or s.place[place]["modes"] == 1:
                modes = _mask(modes_with(None, None))
            slot = slots.get(stay.start, NONE)
            s.copy[k.ACCEPTED, row] = (stay.start, stay.end, place, modes, 0, b, 0, slot)
    for cycle in accepted_cycles(case):
        if all(demands[rows[name]].exchangeable for name in cycle):
            for name, other in cycle.items():
                s.block[rows[name]]["departure"] = n + rows[other]
                s.event[n + rows[other]]["owner"] = rows[name]


def _start_empty(s: State) -> None:
    c, block, accepted = s.control[0], s.block, s.route[k.ACCEPTED]
    changed = (accepted["departure"] != NONE) & (accepted["departure"] != block["departure"])
    c["loss"] = block["loss"].sum()
    c["cost"] = c["change"] * (changed.sum() + (accepted["count"] > 0).sum())
    c["cost"] += c["exchange"] * (block["departure"] != block["home"]).sum()
    s.totals["loss"], s.totals["cost"] = c["loss"], c["cost"]
    s.route[: k.ACCEPTED]["departure"] = block["departure"]
    waiting = np.flatnonzero(block["excluded"] == 0)
    s.member[k.UNPARKED, : len(waiting)] = waiting
    s.member[k.UNPARKED, -1] = len(waiting)
    s.member_at[k.UNPARKED, waiting] = np.arange(len(waiting))

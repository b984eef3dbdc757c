"""Blocks that can get to no departure in time, or to nowhere that they could stay."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from math import inf

from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.outset import StartingYard
from shuntplan._shunting.bounds.travel import Stance, Travel, nearest
from shuntplan._shunting.rules.departures import exchange_class, row_class
from shuntplan._shunting.rules.states import line_end
from shuntplan._shunting.rules.wording import lasting, moment
from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block

# For each block, the rows whose departure it could take: by time for each way out. Of a class with
# very many rows, only the first and the last.
Choices = dict[str, list[Block]]

_MANY_ROWS = 300


def _rows_by_class(case: Case) -> dict[Hashable, list[Block]]:
    rows = defaultdict(list)
    for row in sorted(case.blocks, key=_leaves):
        rows[row_class(case, row)].append(row)
    return rows


def _leaves(row: Block) -> float:
    return row.departure.at if row.departure else inf


def possible_rows(travel: Travel) -> Choices:
    case, outset, rows = travel.case, travel.outset, _rows_by_class(travel.case)
    ways: defaultdict[Hashable, dict[Stance | None, list[Block]]] = defaultdict(dict)
    for kind, own in rows.items():
        for row in own:
            ways[kind].setdefault(_ready(travel, row) if row.departure else None, []).append(row)
    choices: Choices = {}
    for block in case.blocks:
        name, kind = block.name, exchange_class(case, block)
        choices[name] = [outset.departed[name]] if name in outset.departed else []
        if name in outset.departed or outset.is_left_out(block):
            continue
        reach, (_, start) = travel.from_start(block), outset.start_of(block)
        for ready, own in ways[kind].items():
            if ready:
                span = start + reach.get(ready, inf), case.pins.failed.get(name, inf)
                first, stop = (bisect_left(own, time, key=_leaves) for time in span)
            else:
                first, stop = 0, len(own) * (nearest(reach, travel.resting) < inf)
            step = max(1, stop - first - 1) if len(rows[kind]) > _MANY_ROWS else 1
            choices[name] += own[first:stop:step]
    return choices


def _ready(travel: Travel, row: Block) -> Stance:
    assert row.departure
    return row.departure.platform, line_end(travel.layout, row.departure)


def connection_obstacles(travel: Travel, choices: Choices) -> Iterator[Obstacle]:
    case, rows = travel.case, _rows_by_class(travel.case)
    for block in case.blocks:
        if not choices[block.name]:
            text = _stranded(travel, block, rows[exchange_class(case, block)])
            weights = {Loss("unparked", block.name): 1}
            yield Obstacle("connections", text, travel.outset.start_of(block)[1], weights)
    few = (b.name for b in case.blocks if len(rows[exchange_class(case, b)]) <= _MANY_ROWS)
    for names, count in _too_many({name: choices[name] for name in few}):
        text = (
            f"{listing(names, 'Block')} can reach only {counted(count, 'place')} in the departing "
            "trains or among the blocks that remain."
        )
        if failed := [name for name in names if name in case.pins.failed]:
            text += f" No train can take failed {listing(failed, 'block')}."
        time = min(travel.outset.start_of(case.by_name[name])[1] for name in names)
        weights = {Loss("unparked", name): 1 for name in names}
        yield Obstacle("connections", text, time, weights, len(names) - count)


def _stranded(travel: Travel, block: Block, rows: list[Block]) -> str:
    case, reach = travel.case, travel.from_start(block)
    (place, start), name = travel.outset.start_of(block), block.name
    told, departures = f"From {place}, block {name}", [row.end for row in rows if row.departure]
    if travel.outset.is_left_out(block):
        return f"The train of block {name} came before the freeze, and the plan had left it out."
    if name in case.pins.failed and len(departures) == len(rows):
        failed = moment(case, case.pins.failed[name])
        return f"Block {name} fails at {failed}, and no block of its type and size is spare."
    if walls := travel.outset.walls.get(name):
        return f"Block {name} is trapped on {place} by failed {listing(walls, 'block')}."
    if len(rows) > 1:
        return f"{told} can reach none of the departures of its type and size in time."
    if not (departure := rows[0].departure):
        return f"{told} can reach no track on which it fits and may stay."
    if departure.at < start:
        return f"Block {name} has missed its departure, at {moment(case, departure.at)}."
    seconds = reach.get(_ready(travel, rows[0]))
    if seconds is None:
        return f"{told} has no way to {departure.platform} on which it fits and can depart."
    return (
        f"{told} needs at least {lasting(seconds)} to be ready on {departure.platform}, but is "
        f"there only from {moment(case, start)} and departs at "
        f"{moment(case, departure.at)}."
    )


def _too_many(choices: Choices) -> Iterator[tuple[list[str], int]]:
    """Hall's condition: sets of blocks that have fewer rows between them than members."""
    taker = {name: name for name, rows in choices.items() if any(r.name == name for r in rows)}
    for name in [name for name, rows in choices.items() if rows and name not in taker]:
        came_from: dict[str, tuple[str, str | None]] = {}  # row -> its suitor, and the suitor's row
        queue: deque[tuple[str, str | None]] = deque([(name, None)])
        free = None
        while queue and free is None:
            suitor = queue.popleft()
            for row in (row.name for row in choices[suitor[0]] if row.name not in came_from):
                came_from[row] = suitor
                if row not in taker:
                    free = row
                    break
                queue.append((taker[row], row))
        if free is None:
            inside = (
                n for n, rows in choices.items() if rows and all(r.name in came_from for r in rows)
            )
            yield list(inside), len(came_from)
        while free is not None:
            taker[free], free = came_from[free]


def trap_obstacles(case: Case, outset: StartingYard) -> Iterator[Obstacle]:
    """Blocks that an immobile one shuts in."""
    pins, rows = case.pins, _rows_by_class(case)
    due = {
        block.name: [
            row.departure.at if row.departure else inf for row in rows[exchange_class(case, block)]
        ]
        for block in (case.blocks if pins.immobile else ())
    }
    for name, sides in outset.ways_out() if pins.immobile else ():
        walls = [
            [other for other in side if other in pins.immobile and min(due[other]) > max(due[name])]
            for side in sides
        ]
        if not all(walls):
            continue
        wall = [other for side in walls for other in side]
        for_good = all(min(due[other]) == inf for other in wall)
        text = (
            f"Block {name} is trapped on {outset.place_of[name]} by immobile "
            f"{listing(wall, 'block')}, which "
            f"{'will not depart' if for_good else f'will depart only after {name} should'}."
        )
        # A wall that departs could be driven off early, so only one that stays proves a loss.
        stays_put = not outset.frozen and not {*pins.actual, *pins.park} & {*wall}
        weights = {Loss("unparked", name): 1}
        yield Obstacle("connections", text, outset.at, weights, int(for_good and stays_put))

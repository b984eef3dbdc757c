"""Blocks that can get to no departure in time, or to nowhere that they could stay."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from math import inf

from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.travel import Stance, Travel, nearest
from shuntplan._shunting.rules.departures import exchange_class, row_class
from shuntplan._shunting.rules.states import line_end
from shuntplan._shunting.rules.wording import lasting, moment
from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block

Choices = dict[str, list[Block]]  # for each block, the rows whose departure it could take, by time


def rows_by_class(case: Case, only_remaining: bool = False) -> dict[Hashable, list[Block]]:
    rows = defaultdict(list)
    by_time = sorted(case.blocks, key=lambda row: row.departure.at if row.departure else inf)
    for row in (row for row in by_time if not (only_remaining and row.departure)):
        rows[row_class(case, row)].append(row)
    return rows


def possible_rows(travel: Travel) -> Choices:
    case, outset, choices = travel.case, travel.outset, {}
    due = {
        kind: [(row, row.departure.at, _ready(travel, row)) for row in rows if row.departure]
        for kind, rows in rows_by_class(case).items()
    }
    remaining = rows_by_class(case, only_remaining=True)
    for block in case.blocks:
        name, kind = block.name, exchange_class(case, block)
        if name in outset.departed or outset.is_left_out(block):
            choices[name] = [outset.departed[name]] if name in outset.departed else []
            continue
        reach, (_, start) = travel.from_start(block), outset.start_of(block)
        fails = case.pins.failed.get(name, inf)
        choices[name] = [
            row for row, at, ready in due[kind] if start + reach.get(ready, inf) <= at < fails
        ]
        if remaining[kind] and nearest(reach, travel.resting) < inf:
            choices[name] += remaining[kind]
    return choices


def _ready(travel: Travel, row: Block) -> Stance:
    assert row.departure
    return row.departure.platform, line_end(travel.layout, row.departure)


def connection_obstacles(travel: Travel, choices: Choices) -> Iterator[Obstacle]:
    case, rows = travel.case, rows_by_class(travel.case)
    for block in case.blocks:
        if not choices[block.name]:
            text = _stranded(travel, block, rows[exchange_class(case, block)])
            weights = {Loss("unparked", block.name): 1}
            yield Obstacle("connections", text, travel.outset.start_of(block)[1], weights)
    for names, count in _too_many(choices):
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

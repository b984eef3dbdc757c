"""Blocks that an immobile one shuts in."""

from collections.abc import Iterator
from math import inf

from shuntplan._shunting.bounds.connections import rows_by_class
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.outset import StartingYard
from shuntplan._shunting.rules.departures import exchange_class
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case


def trap_obstacles(case: Case, outset: StartingYard) -> Iterator[Obstacle]:
    pins, rows = case.pins, rows_by_class(case)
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

"""Blocks that an immobile one shuts in."""

from collections.abc import Iterator
from math import inf

from shuntplan._shunting.bounds.connections import rows_by_class
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.rules.departures import exchange_class
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import first_state, play
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case


def trap_obstacles(case: Case) -> Iterator[Obstacle]:
    """As the yard stands at the start, or when the freeze ends."""
    pins, rows = case.pins, rows_by_class(case)
    due = {
        block.name: [
            row.departure.at if row.departure else inf for row in rows[exchange_class(case, block)]
        ]
        for block in (case.blocks if pins.immobile else ())
    }
    for place, name, sides in _ways_out(case) if pins.immobile else ():
        walls = [
            [other for other in side if other in pins.immobile and min(due[other]) > max(due[name])]
            for side in sides
        ]
        if not all(walls):
            continue
        wall = [other for side in walls for other in side]
        for_good = all(min(due[other]) == inf for other in wall)
        text = (
            f"Block {name} is trapped on {place} by immobile {listing(wall, 'block')}, which "
            f"{'will not depart' if for_good else f'will depart only after {name} should'}."
        )
        # A wall that departs could be driven off early, so only one that stays proves a loss.
        stays_put = pins.freeze_until is None and not {*pins.actual, *pins.park} & {*wall}
        time = case.horizon[0] if pins.freeze_until is None else 60 * pins.freeze_until
        weights = {Loss("unparked", name): 1}
        yield Obstacle("connections", text, time, weights, int(for_good and stays_put))


def _ways_out(case: Case) -> Iterator[tuple[str, str, list[list[str]]]]:
    """Each block's place, and the blocks between it and each end that leads anywhere."""
    state = first_state(case)
    for step in play(case, case.frozen_actions):
        state = step.after
    links = layout_of(case).junction_at
    for place, consists in state.rows.items():
        row = [name for consist in consists for name in consist]
        for n, name in enumerate(row):
            sides = {f"{place}.A": row[:n], f"{place}.B": row[n + 1 :]}
            if linked := [side for end, side in sides.items() if end in links]:
                yield place, name, linked

"""Remembering a plan and returning to it, in time that depends only on what has changed."""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel.ledger import give_departure, lift, put
from shuntplan._engine.parking.search.kernel.state import State


@inner
def remember(s: State, copy: int) -> None:
    c, totals = s.control[0], s.totals[copy]
    for at in range(totals.touched):
        b = s.touched[copy, at]
        route, block = s.route[copy, b], s.block[b]
        route.count, route.departure, route.touched = block.count, block.departure, 0
        for row in range(b * c.rows, b * c.rows + block.count):
            s.copy[copy, row] = s.stay[row]
    totals.loss, totals.cost, totals.guide, totals.touched = c.loss, c.cost, c.guide, 0


@inner
def restore(s: State, copy: int) -> None:
    c, totals = s.control[0], s.totals[copy]
    # All are lifted first: the cost of a split train depends on who has its other departures.
    for at in range(totals.touched):
        lift(s, s.touched[copy, at])
    for at in range(totals.touched):
        b = s.touched[copy, at]
        give_departure(s, b, s.route[copy, b].departure)
    for at in range(totals.touched):
        b = s.touched[copy, at]
        route = s.route[copy, b]
        route.touched = 0
        for row in range(b * c.rows, b * c.rows + route.count):
            s.stay[row] = s.copy[copy, row]
        if route.count:
            put(s, b, route.count)
    totals.touched = 0

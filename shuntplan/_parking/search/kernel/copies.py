"""Remembering a plan and returning to it, in time that depends only on what has changed."""

from shuntplan._parking.search.kernel.ledger import give_departure, lift, put, strand
from shuntplan._parking.search.kernel.state import Data, Parked, Record, Scratch
from shuntplan._solving.jit import inlined, inner


@inner
def remember(data: Data, sol: Parked, copy: int) -> None:
    for at in range(sol.totals[copy].touched):
        b = sol.touched[copy, at]
        sol.copy_route[copy, b] = sol.route[b]
        for row in range(data.block[b].row, _rows_end(data, b, sol.route[b])):
            sol.copy[copy, row] = sol.stay[row]
    sol.totals[copy] = sol.now


@inner
def restore(data: Data, sol: Parked, tmp: Scratch, copy: int) -> None:
    touched = sol.touched[copy, : sol.totals[copy].touched]
    # All are lifted first: the cost of a split train depends on who has its other departures.
    for b in touched:
        lift(data, sol, tmp, b)
    for b in touched:
        give_departure(data, sol, b, sol.copy_route[copy, b].departure)
    for b in touched:
        route = sol.copy_route[copy, b]
        route.touched = 0
        for row in range(data.block[b].row, _rows_end(data, b, route)):
            sol.stay[row] = sol.copy[copy, row]
        if route.count:
            put(data, sol, tmp, b, route.count)
        elif route.stranded:
            strand(data, sol, tmp, b, True)
    sol.totals[copy].touched = 0


@inlined
def _rows_end(data: Data, b: int, route: Record) -> int:
    return data.block[b].row + route.count + route.stranded

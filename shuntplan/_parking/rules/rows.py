"""An order of the rows that depends on the user's only where rule 5 gives that a meaning."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from graphlib import TopologicalSorter
from heapq import heappop, heappush

from shuntplan._parking.rules.demands import Demand, demands
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan


def in_time_order(case: Case) -> Case:
    """Sorted by arrival and name, but blocks that may enter a place together keep their order."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    latest: dict[Hashable, int] = {}
    for row, demand in enumerate(demands(case)):
        own = set(_entries(demand))
        sorter.add(row, *(latest[entry] for entry in own if entry in latest))
        latest |= dict.fromkeys(own, row)
    sorter.prepare()
    ready: list[tuple[int, str, int]] = []
    blocks = []
    while sorter.is_active():
        for row in sorter.get_ready():
            heappush(ready, (case.blocks[row].start, case.blocks[row].name, row))
        row = heappop(ready)[2]
        blocks.append(case.blocks[row])
        sorter.done(row)
    return replace(case, blocks=tuple(blocks))


def in_row_order(case: Case, plan: Plan) -> Plan:
    """A plan for the same blocks, listed as the case lists them."""
    routes, unparked, taken = plan.routes(), set(plan.unparked), plan.departures
    return replace(
        plan,
        stays=tuple(stay for name in case.by_name for stay in routes.get(name, ())),
        unparked=tuple(name for name in case.by_name if name in unparked),
        departures={name: taken[name] for name in case.by_name if name in taken},
    )


def _entries(demand: Demand) -> Iterator[Hashable]:
    """Equal for two blocks whose rows may decide which of them enters first."""
    block = demand.block
    if block.arrival:
        yield from range(block.start, block.start + block.arrival.window + 1)
    else:
        yield block.start_track
    yield from (("move", leg.time) for leg in demand.legs[1:])

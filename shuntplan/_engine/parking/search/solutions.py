"""The kernel's solution and scratch space at the start, and its best plan at the end."""

import numpy as np

from shuntplan._engine.parking.search.encoding import departure_numbers, place_numbers, table
from shuntplan._engine.parking.search.kernel import state
from shuntplan._engine.parking.search.kernel.state import NONE, Data, Parked, Scratch
from shuntplan._engine.parking.search.kernel.tuning import SAMPLED_SLOTS
from shuntplan._rules.demands import Demand, accepted_cycles
from shuntplan._rules.order import make_stay
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan


def empty_solution(case: Case, demands: list[Demand], data: Data) -> Parked:
    """Nothing is parked. Closures are in Parked.stay, but not yet in their lanes."""
    block, weights, closed = data.block, data.weights, case.pins.closed
    n, copies, lanes = len(block), len(state.COPIES), len(data.place) + len(case.depot.platforms)
    lane_length = n * (data.rules["most_stays"] + 1) // 2 + len(closed) + 1
    departure = np.array(_first_departures(case, demands))
    changed = (block["accepted_departure"] != NONE) & (block["accepted_departure"] != departure)
    cost = weights["change"] * (changed.sum() + np.count_nonzero(block["accepted_stays"]))
    cost += weights["exchange"] * (departure != block["home"]).sum()
    totals = table(state.TOTALS, copies, loss=block["loss"].sum(), cost=cost)
    closures = table(state.STAY, len(closed), block=NONE)
    for row, closure in zip(closures, closed, strict=True):
        row["start"], row["end"] = closure.start, closure.end
        row["place"] = place_numbers(case)[closure.place]
    waiting = np.flatnonzero(block["excluded"] == 0)
    sol = Parked(
        now=totals.copy()[0],
        route=table(state.ROUTE, n, departure=departure),
        stay=np.concatenate([np.zeros_like(data.accepted), closures]),
        taker=np.concatenate([np.arange(n), np.argsort(departure)]),
        mover=np.full(len(data.slot), NONE),
        lane=table(state.LANE, lanes, only_type=NONE),
        by_start=np.empty((lanes, lane_length), np.int64),
        reach=np.empty((lanes, lane_length), np.int64),
        type_count=np.zeros((len(data.place), block["type"].max() + 1), np.int64),
        members=np.array([len(waiting), 0]),
        member=np.zeros((len(state.SETS), n), np.int64),
        member_at=np.full((len(state.SETS), n), NONE),
        totals=totals,
        copy_route=table(state.ROUTE, (copies, n), departure=departure),
        copy=table(state.STAY, (copies, len(data.accepted))),
        touched=np.zeros((copies, n), np.int64),
    )
    sol.member[state.UNPARKED, : len(waiting)] = waiting
    sol.member_at[state.UNPARKED, waiting] = np.arange(len(waiting))
    return sol


def scratch_for(data: Data, sol: Parked, seed: int) -> Scratch:
    n, most_stays = len(data.block), data.rules["most_stays"]
    nodes = 2 * most_stays + SAMPLED_SLOTS + 2
    return Scratch(
        run=table(state.RUN, 1, random=seed, partner=NONE)[0],
        probe=table(state.STAY, 1)[0],
        mark=table(state.MARK, n),
        pool=np.zeros(n, np.int64),
        victim=np.zeros(n, np.int64),
        near=np.zeros(sol.by_start.shape[1], np.int64),
        node=table(state.NODE, nodes),
        label=table(state.LABEL, (nodes, len(data.place))),
        draft=table(state.STAY, (len(state.DRAFTS), most_stays)),
        drafted=table(state.ROUTE, len(state.DRAFTS)),
    )


def best_plan(case: Case, data: Data, sol: Parked) -> Plan:
    places, owner = list(place_numbers(case)), {e: b for b, e in departure_numbers(case).items()}
    fields = sol.copy[state.BEST][["place", "start", "end", "mode"]]
    routes = sol.copy_route[state.BEST][["count", "departure"]].tolist()
    stays, unparked, departures = [], [], {}
    for name, row, (count, departure) in zip(case.by_name, data.block["row"], routes, strict=True):
        for place, start, end, mode in fields[row : row + count].tolist():
            stays.append(make_stay(case, name, places[place], start, end, mode))
        if not count:
            unparked.append(name)
        if owner[departure] != name:
            departures[name] = owner[departure]
    return Plan(tuple(stays), tuple(unparked), departures)


def _first_departures(case: Case, demands: list[Demand]) -> list[int]:
    """As pinned, and as accepted where that is still allowed."""
    wanted, number = dict(zip(case.by_name, demands, strict=True)), departure_numbers(case)
    taken = {name: demand.departure_of for name, demand in wanted.items()}
    for cycle in accepted_cycles(case):
        if all(wanted[name].exchangeable for name in cycle):
            taken |= cycle
    return [number[owner] for owner in taken.values()]

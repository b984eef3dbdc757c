"""The kernel's solution and scratch space at the start, and plans into and out of them."""

import numpy as np

from shuntplan._parking.rules.demands import Demand
from shuntplan._parking.rules.order import make_stay, mode_of, with_stranded
from shuntplan._parking.search.encoding import departure_numbers, place_numbers, table
from shuntplan._parking.search.kernel import state
from shuntplan._parking.search.kernel.state import NONE, Data, Parked, Scratch
from shuntplan._parking.search.kernel.tuning import SAMPLED_SLOTS
from shuntplan._solving.exchanges import accepted_cycles
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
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
    stuck = block["standing"] * (data.event["platform"][departure] == NONE)
    loss = block["loss"].sum() + data.rules["vital"] * stuck.sum()
    now = table(state.TOTALS, 1, loss=loss, cost=cost, vanished=block["standing"].sum())
    closures = table(state.STAY, len(closed), block=NONE, arrival=NONE, departure=NONE)
    for row, closure in zip(closures, closed, strict=True):
        row["start"], row["end"] = closure.start, closure.end
        row["place"] = place_numbers(case)[closure.place]
    waiting = np.flatnonzero(block["excluded"] == 0)
    sol = Parked(
        now=now[0],
        route=table(state.ROUTE, n, departure=departure),
        stay=np.concatenate([np.zeros_like(data.accepted), closures]),
        taker=np.concatenate([np.arange(n), np.argsort(departure)]),
        lack=table(state.LACK, len(data.event)),
        mover=np.full(len(data.slot), NONE),
        lane=table(state.LANE, lanes, only_type=NONE),
        by_start=np.empty((lanes, lane_length), np.int64),
        reach=np.empty((lanes, lane_length), np.int64),
        type_count=np.zeros((len(data.place), block["type"].max() + 1), np.int64),
        members=np.array([len(waiting) if which == state.UNPARKED else 0 for which in state.SETS]),
        member=np.zeros((len(state.SETS), n), np.int64),
        member_at=np.full((len(state.SETS), n), NONE),
        totals=table(state.TOTALS, copies, loss=loss + 1),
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
        run=table(state.RUN, 1, state=seed, partner=NONE)[0],
        probe=table(state.STAY, 1)[0],
        mark=table(state.MARK, n),
        pool=np.zeros(n, np.int64),
        victim=np.zeros(n, np.int64),
        near=np.zeros(sol.by_start.shape[1], np.int64),
        affected=np.zeros(sol.by_start.shape[1], np.int64),
        node=table(state.NODE, nodes),
        label=table(state.LABEL, (nodes, len(data.place))),
        draft=table(state.STAY, (len(state.DRAFTS), most_stays)),
        drafted=table(state.ROUTE, len(state.DRAFTS)),
    )


def read_copy(case: Case, data: Data, sol: Parked, copy: int) -> Plan:
    places, owner = list(place_numbers(case)), {e: b for b, e in departure_numbers(case).items()}
    fields = sol.copy[copy][["place", "start", "end", "mode"]]
    routes = sol.copy_route[copy][["count", "departure"]].tolist()
    stays, unparked, departures = [], [], {}
    for name, row, (count, departure) in zip(case.by_name, data.block["row"], routes, strict=True):
        for place, start, end, mode in fields[row : row + count].tolist():
            stays.append(make_stay(case, name, places[place], start, end, mode))
        if not count:
            unparked.append(name)
        if owner[departure] != name:
            departures[name] = owner[departure]
    return Plan(tuple(stays), tuple(unparked), departures)


def write_copy(case: Case, data: Data, sol: Parked, copy: int, plan: Plan) -> bool:
    """Makes a valid plan a copy to restore. False if it moves at a time that has no slot."""
    n, places, number = len(data.block), place_numbers(case), departure_numbers(case)
    slots = {time: at for at, time in enumerate(data.slot["time"].tolist())}
    routes, unparked = with_stranded(case, plan).routes(), set(plan.unparked)
    for b, (name, block) in enumerate(zip(case.by_name, data.block, strict=True)):
        route, departure = routes.get(name, []), number[plan.departures.get(name, name)]
        count = 0 if name in unparked else len(route)
        sol.copy_route[copy, b] = count, departure, len(route) - count, True
        fixed = data.leg["time"][block["legs"] : block["legs_end"]].tolist()
        for k, stay in enumerate(route):
            slot = NONE if not k or stay.start in fixed else slots.get(stay.start)
            if slot is None:
                return False
            sol.copy[copy, block["row"] + k] = (
                *(stay.start, stay.end, places[stay.place], mode_of(stay)),
                *(state.entry_rank(block["rank"], n, k > 0, stay.end), b, block["length"], slot),
                NONE if k or stay.start == ALWAYS else block["arrival"],
                departure if stay is route[-1] and stay.end != FOREVER else NONE,
            )
    sol.touched[copy], sol.totals[copy]["touched"] = np.arange(n), n
    return True


def _first_departures(case: Case, demands: list[Demand]) -> list[int]:
    """As pinned, and as accepted where that is still allowed."""
    wanted, number = dict(zip(case.by_name, demands, strict=True)), departure_numbers(case)
    taken = {name: demand.departure_of for name, demand in wanted.items()}
    for cycle in accepted_cycles(case):
        if all(wanted[name].exchangeable for name in cycle):
            taken |= cycle
    return [number[owner] for owner in taken.values()]

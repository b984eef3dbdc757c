"""The kernel's solution and run at the start, and plans into and out of them."""

from collections.abc import Iterable

from shuntplan._parking.rules.demands import Demand
from shuntplan._parking.rules.order import make_stay, mode_of, with_stranded
from shuntplan._parking.search.encoding import departure_numbers, place_numbers, slot_numbers
from shuntplan._parking.search.kernel.data import NONE, PASSAGES, ParkingData
from shuntplan._parking.search.kernel.ledger import exchange_cost, loss_with
from shuntplan._parking.search.kernel.run import (
    ChainParams,
    ChainRun,
    DraftRoute,
    Mark,
    PathLabel,
    PathNode,
)
from shuntplan._parking.search.kernel.solution import (
    BlockSet,
    Parked,
    PlanCopy,
    RouteRow,
    ShortfallRow,
    StayRow,
    Timeline,
    Totals,
    set_member,
)
from shuntplan._parking.search.kernel.timelines import entry_rank
from shuntplan._parking.search.kernel.tuning import SAMPLED_SLOTS
from shuntplan._solving.chance import Generator
from shuntplan._solving.exchanges import accepted_cycles
from shuntplan._solving.jit import in_python
from shuntplan._solving.records import Array, Long, array
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan


def empty_solution(case: Case, demands: list[Demand], data: ParkingData) -> Parked:
    """Nothing is parked. Closures are among the stays, but not yet in their timelines."""
    blocks, rows = range(data.blocks), data.blocks * (data.most_stays + PASSAGES)
    routes = [RouteRow(departure=departure) for departure in _first_departures(case, demands)]
    timelines = [_timeline(data) for _ in range(data.places + len(case.depot.platforms))]
    plan = Parked(
        route=array(RouteRow, routes),
        stay=array(StayRow, rows + data.closures),
        block_of=array(int, 2 * data.blocks),
        shortfall=array(ShortfallRow, 2 * data.blocks),
        mover=array(int, [NONE] * data.slots),
        timeline=array(Timeline, timelines),
        unparked=_block_set(data, (b for b in blocks if not demands[b].excluded)),
        costly=_block_set(data),
        tight=_block_set(data),
    )
    totals = plan.totals
    for b, route in enumerate(routes):
        block = data.block[b]
        plan.block_of[block.arrival] = plan.block_of[route.departure] = b
        totals.loss += in_python(loss_with)(data, b, route.departure)
        totals.cost += in_python(exchange_cost)(data, b, route.departure)
        totals.cost += data.weights.change * (block.accepted_stays > 0)
        totals.vanished += block.standing
    for row, closure in enumerate(case.pins.closed, rows):
        stay = plan.stay[row]
        stay.start, stay.end = closure.start, closure.end
        stay.place = place_numbers(case)[closure.place]
        stay.block = stay.arrival = stay.departure = NONE
    for copy in (plan.saved, plan.best, plan.kept):
        copy.totals, copy.touched = Totals(loss=totals.loss + 1), _block_set(data)
        copy.route, copy.stay = array(RouteRow, routes), array(StayRow, rows)
    return plan


def new_run(data: ParkingData, seed: int) -> ChainRun:
    nodes = 2 * data.most_stays + SAMPLED_SLOTS + 2  # fixed and accepted moves, and both ends
    return ChainRun(
        params=ChainParams(ousted=NONE, enough_loss=NONE),
        random=Generator(seed),
        pool=_block_set(data),
        mark=array(Mark, data.blocks),
        partner=NONE,
        node=array(PathNode, nodes),
        label=array(Array[PathLabel], [array(PathLabel, data.places) for _ in range(nodes)]),
        trial=DraftRoute(stay=array(StayRow, data.most_stays)),
        chosen=DraftRoute(stay=array(StayRow, data.most_stays)),
        victim=array(int, data.blocks),
        near=array(int, _most_on_one_place(data)),
        affected=array(int, _most_on_one_place(data)),
    )


def read_copy(case: Case, data: ParkingData, copy: PlanCopy) -> Plan:
    places, owner = list(place_numbers(case)), {e: b for b, e in departure_numbers(case).items()}
    stays, unparked, departures = [], [], {}
    for b, name in enumerate(case.by_name):
        route, first = copy.route[b], data.block[b].row
        for stay in (copy.stay[row] for row in range(first, first + route.stays)):
            stays.append(make_stay(case, name, places[stay.place], stay.start, stay.end, stay.mode))
        if not route.stays:
            unparked.append(name)
        if owner[route.departure] != name:
            departures[name] = owner[route.departure]
    return Plan(tuple(stays), tuple(unparked), departures)


def write_copy(case: Case, data: ParkingData, copy: PlanCopy, plan: Plan) -> bool:
    """Makes a valid plan a copy to restore. False if it moves at a time that has no slot."""
    places, number, slots = place_numbers(case), departure_numbers(case), slot_numbers(data)
    routes, unparked = with_stranded(case, plan).routes(), set(plan.unparked)
    for b, name in enumerate(case.by_name):
        block, route = data.block[b], routes.get(name, [])
        departure = number[plan.departures.get(name, name)]
        count = 0 if name in unparked else len(route)
        copy.route[b] = RouteRow(count, departure, stranded=len(route) > count)
        fixed = [data.leg[at].time for at in range(block.legs, block.legs_end)]
        for k, stay in enumerate(route):
            slot = NONE if not k or stay.start in fixed else slots.get(stay.start)
            if slot is None:
                return False
            copy.stay[block.row + k] = StayRow(
                start=stay.start,
                end=stay.end,
                size=block.size,
                rank=in_python(entry_rank)(block.rank, data.blocks, k > 0, stay.end),
                place=places[stay.place],
                mode=mode_of(stay),
                block=b,
                slot=slot,
                arrival=NONE if k or stay.start == ALWAYS else block.arrival,
                departure=departure if stay is route[-1] and stay.end != FOREVER else NONE,
            )
    copy.touched = _block_set(data, range(data.blocks))
    return True


def _most_on_one_place(data: ParkingData) -> int:
    """No two stays in a row are on one place, but both passages of a block may be."""
    return data.blocks * (data.most_stays + 1) // 2 + data.closures + 1


def _timeline(data: ParkingData) -> Timeline:
    return Timeline(
        by_start=array(int, _most_on_one_place(data)),
        latest_end=array(Long, _most_on_one_place(data)),
        type_count=array(int, data.types),
        only_type=NONE,
    )


def _block_set(data: ParkingData, members: Iterable[int] = ()) -> BlockSet:
    blocks = BlockSet(member=array(int, data.blocks), position=array(int, [NONE] * data.blocks))
    for b in members:
        in_python(set_member)(blocks, b, True)
    return blocks


def _first_departures(case: Case, demands: list[Demand]) -> list[int]:
    """As pinned, and as accepted where that is still allowed."""
    wanted, number = {demand.block.name: demand for demand in demands}, departure_numbers(case)
    taken = {name: demand.departure_of for name, demand in wanted.items()}
    for cycle in accepted_cycles(case):
        if all(wanted[name].exchangeable for name in cycle):
            taken |= cycle
    return [number[owner] for owner in taken.values()]

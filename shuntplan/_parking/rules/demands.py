"""What pins and a frozen past demand of each block's route."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from shuntplan._parking.rules.order import MODES, Mode, modes_with
from shuntplan._solving.exchanges import accepted_cycles
from shuntplan.check import excused
from shuntplan.model.case import Case, PinnedMove, Wait
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.timetable import Block, rematch


@dataclass(frozen=True)
class Leg:
    """A stay that must begin at `time`: the first, or the one after a fixed move."""

    time: Minute
    place: str | None = None
    modes: tuple[Mode, ...] = MODES
    costed: bool = False  # an automatic move that is frozen


@dataclass(frozen=True)
class Demand:
    block: Block  # with the departure that it has before any free exchange
    departure_of: str  # the block for which that is listed
    legs: tuple[Leg, ...]
    required: bool = False  # must be parked
    excluded: bool = False  # must stay unparked
    movable: bool = False  # may get automatic moves
    exchangeable: bool = False
    wait_in: int | None = None  # None where the plan chooses
    wait_out: int | None = None


def demands(case: Case) -> list[Demand]:
    """One per block, in row order."""
    moves: dict[str, list[PinnedMove]] = defaultdict(list)
    for move in sorted(case.pins.moves, key=lambda move: move.time):
        moves[move.block].append(move)
    departures = case.pins.departures | frozen_departures(case)
    blocks = rematch(case.blocks, departures)
    pinned = [_pinned(case, b, departures.get(b.name, b.name), moves[b.name]) for b in blocks]
    if case.accepted is None or case.pins.freeze_until is None:
        return pinned
    routes, until, at_risk = frozen_routes(case), case.pins.freeze_until, excused(case).at_risk
    return [
        _frozen(case, demand, routes.get(demand.block.name), until, demand.block.name in at_risk)
        for demand in pinned
    ]


def pinned_places(wanted: Iterable[Demand]) -> set[str]:
    return {leg.place for demand in wanted for leg in demand.legs if leg.place}


def must_park(demand: Demand, block: Block) -> bool:
    """Pins, and rule 1 for a block with the departure that the plan gives it."""
    return demand.required or not (block.arrival or block.departure)


def wrongly_unparked(case: Case, plan: Plan) -> list[str]:
    pairs = zip(demands(case), rematch(case.blocks, plan.departures), strict=True)
    needed = {block.name for demand, block in pairs if must_park(demand, block)}
    return [name for name in plan.unparked if name in needed]


def frozen_routes(case: Case) -> dict[str, list[Stay]]:
    """The accepted stays of the blocks that `freeze_until` binds; empty for an unparked one."""
    until = case.pins.freeze_until
    if case.accepted is None or until is None:
        return {}
    thawed = excused(case).thawed
    return {
        name: route
        for name, route in case.accepted.routes().items()
        if case.by_name[name].start < until and name not in thawed
    }


def only_tracks_are_open(case: Case) -> bool:
    """Then a bound for the stays is one for the case. Frozen stays that may be given up are not."""
    if case.settings.automatic or case.settings.matching == "free" or may_wait(case):
        return False
    return all(
        demand.required
        or (len(demand.legs) == 1 and demand.legs[0].place not in case.depot.platforms)
        for demand in demands(case)
    )


def may_wait(case: Case) -> bool:
    events = (event for block in case.blocks for event in (block.arrival, block.departure))
    return case.settings.waiting == "free" and any(event and event.window for event in events)


def may_exchange(case: Case) -> bool:
    kinds = [(d.block.type, d.block.size) for d in demands(case) if d.exchangeable]
    return len(set(kinds)) < len(kinds)


def _pinned(case: Case, block: Block, departure_of: str, moves: list[PinnedMove]) -> Demand:
    pins, settings = case.pins, case.settings
    named = pins.actual.get(block.name) or pins.park.get(block.name)
    first = block.start_track or named
    overnight, immobile = block.name in pins.stay_on_platform, block.name in pins.immobile
    if overnight and block.arrival:
        first = block.arrival.platform
    modes = MODES if block.arrival else modes_with("A", None)
    wait = pins.waits.get(block.name, Wait() if settings.waiting == "fixed" else None)
    return Demand(
        block=block,
        departure_of=departure_of,
        legs=(Leg(block.start, first, modes), *(Leg(move.time, move.to) for move in moves)),
        required=overnight or bool(moves or named) or (immobile and not block.departure),
        movable=settings.automatic and not overnight and not immobile,
        exchangeable=settings.matching == "free"
        and not block.locked
        and not immobile
        and not case.by_name[departure_of].locked
        and block.name not in pins.departures,
        wait_in=wait.after_arrival if wait else None,
        wait_out=wait.before_departure if wait else None,
    )


def frozen_departures(case: Case) -> dict[str, str]:
    """The accepted exchanges that have begun before the freeze, as whole cycles."""
    until = case.pins.freeze_until
    if case.accepted is None or until is None:
        return {}
    cycles = accepted_cycles(case)
    return {
        name: other
        for cycle in cycles
        if any(case.by_name[name].end < until for name in cycle)
        for name, other in cycle.items()
    }


def _frozen(
    case: Case, demand: Demand, route: list[Stay] | None, until: Minute, at_risk: bool
) -> Demand:
    block = demand.block
    if block.end < until:
        demand = replace(demand, exchangeable=False)
    if route is None:
        return demand
    if not route:
        return replace(demand, excluded=True)
    pinned = {leg.time for leg in demand.legs[1:]}
    legs = []
    for index, stay in enumerate(route):
        if index and stay.start >= until:
            break
        if index and not block.start < stay.start < block.end:
            raise _cannot_freeze(case, block, stay)
        enter = "A" if block.start == ALWAYS and not index else stay.enter
        modes = modes_with(enter, stay.leave if stay.end < until else None)
        time = stay.start if index else block.start
        legs.append(Leg(time, stay.place, modes, costed=index > 0 and time not in pinned))
    legs += [leg for leg in demand.legs[1:] if leg.time >= until]
    wait_in, wait_out = accepted_waits(case, route)
    return replace(
        demand,
        legs=tuple(legs),
        required=demand.required or not at_risk,
        wait_in=wait_in,
        wait_out=wait_out if route[-1].end < until else demand.wait_out,
    )


def accepted_waits(case: Case, route: list[Stay]) -> tuple[int, int]:
    """The minutes that the accepted plan has a block wait after arriving and before departing."""
    assert case.accepted
    then = route[0].block
    listed = case.accepted.by_name
    departure = listed[case.accepted.plan.departures.get(then, then)].end
    wait_out = 0 if departure == FOREVER else departure - route[-1].end
    return route[0].start - listed[then].start, wait_out


def _cannot_freeze(case: Case, block: Block, stay: Stay) -> InputError:
    message = (
        f"The accepted plan moves block {block.name} at {case.clock.text(stay.start)}, "
        "when the timetable no longer has it in the yard."
    )
    hint = "Set freeze_until before that move."
    problem = Problem("freeze-cannot-hold", message, "error", case.pins.file, "freeze_until", hint)
    return InputError([problem])

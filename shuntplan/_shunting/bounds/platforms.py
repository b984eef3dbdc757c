"""Trains that their platform cannot take."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from math import inf

from shuntplan._shunting.bounds.obstacle import Obstacle, TrainCall, any_row
from shuntplan._shunting.bounds.travel import Travel
from shuntplan._shunting.rules.calendar import outages
from shuntplan._shunting.rules.cost import buffer_cost
from shuntplan._shunting.rules.wording import lasting, moment, sentence
from shuntplan._solving.stock import size_units
from shuntplan._solving.wording import listing
from shuntplan.model.depot import amount


def platform_obstacles(travel: Travel, calls: Sequence[TrainCall]) -> Iterator[Obstacle]:
    case = travel.case
    for platform in case.depot.platforms:
        here = [call for call in calls if call.event.platform == platform]
        room, shut = travel.layout.sections[platform].length, outages(case, platform)
        for call in here:
            at = call.event.at
            told = f"{call.name} {call.verb} {platform} at {moment(case, at)}"
            leaves = call.direction == "out"  # and so is gone in that second
            excused = leaves and platform in travel.outset.excused
            if not excused and any(start + leaves <= at < end for start, end in shut):
                passing = (t for t in case.passing if platform in t.uses and t.start <= at < t.end)
                why = next((f"train {each.train} passes there" for each in passing), "it is closed")
                text = sentence(f"{told}, when {why}")
                yield Obstacle("connections", text, at, any_row([call]), len(call.rows))
            elif call.length > room:
                sizes = f"{amount(call.length)} {case.depot.unit}"
                text = f"{told} with {sizes}, but only {amount(room)} fit on it"
                yield _too_long([call], room, text)
        yield from _crowded(travel, here, room)


def _crowded(travel: Travel, calls: Sequence[TrainCall], room: Decimal) -> Iterator[Obstacle]:
    """Trains that follow each other sooner than any move must all fit at once."""
    case = travel.case
    for last, call in enumerate(calls):
        platform, first = call.event.platform, last
        quickest = travel.first_hold(platform, call.direction)
        while first and call.event.at - calls[first - 1].event.at < quickest:
            first -= 1
            run = calls[first : last + 1]
            start, total = run[0].event.at, sum((each.length for each in run), Decimal(0))
            if total <= room:
                continue
            between = (other for other in calls if start <= other.event.at <= call.event.at)
            if all(each.direction == call.direction and each.length <= room for each in between):
                verb = "arrive at platform" if call.direction == "in" else "depart from platform"
                moves = "no move can use it"
                if quickest < inf:
                    moves = f"a move holds it for at least {lasting(int(quickest))}"
                yield _too_long(
                    run,
                    room,
                    f"{listing(each.name for each in run)} {verb} {platform} from "
                    f"{moment(case, start)} to {moment(case, call.event.at)}, and {moves}. So "
                    f"{amount(total)} {case.depot.unit} would stand there, of {amount(room)}",
                )
            break


def _too_long(calls: Sequence[TrainCall], room: Decimal, text: str) -> Obstacle:
    weights = {call.loss(row): size_units(row.size) for call in calls for row in call.rows}
    excess = sum(weights.values()) - size_units(room)
    return Obstacle("length", sentence(text), calls[0].event.at, weights, excess)


def least_buffer_cost(travel: Travel, calls: Sequence[TrainCall]) -> Decimal:
    """With every block parked: a train that cannot stand beside the one before comes after it."""
    total = Decimal(0)
    for platform in travel.case.depot.platforms:
        room, quickest = travel.layout.sections[platform].length, travel.first_hold(platform, "out")
        for first, second in pairwise(c for c in calls if c.event.platform == platform):
            both_depart = first.direction == second.direction == "out"
            if both_depart and first.length + second.length > room and quickest < inf:
                slack = second.event.at - first.event.at - int(quickest)
                total += buffer_cost(travel.case, slack)
    return total

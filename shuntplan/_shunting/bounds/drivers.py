"""Trains that follow each other more closely than the drivers can manage.

The arguments rest on one fact: away from a resting place, each consist holds a driver.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from math import inf

from shuntplan._shunting.bounds.obstacle import Obstacle, TrainCall, any_row
from shuntplan._shunting.bounds.travel import Stance, Travel, Traveller, nearest
from shuntplan._shunting.rules.calendar import drivers_on_duty
from shuntplan._shunting.rules.wording import lasting, moment, sentence
from shuntplan._solving.wording import counted, listing
from shuntplan.model.train import Direction


def driver_obstacles(travel: Travel, calls: Sequence[TrainCall]) -> Iterator[Obstacle]:
    yield from _at_once(travel, calls, 1)
    yield from _at_once(travel, calls[::-1], -1)
    # If moves can take no time, one driver can keep any number of consists going.
    kinds = (travel.layout.sections, travel.layout.junctions)
    if any(all(part.seconds for part in parts.values()) for parts in kinds):
        yield from _in_turn(travel, calls)


def _at_once(travel: Travel, calls: Sequence[TrainCall], sign: int) -> Iterator[Obstacle]:
    """More platforms with a train that has just come than drivers. Backwards: that is to go."""
    case = travel.case
    direction: Direction = "in" if sign > 0 else "out"
    opposite = {(c.event.platform, c.event.at) for c in calls if c.direction != direction}
    latest: dict[str, TrainCall] = {}
    for call, following in zip(calls, [*calls[1:], None], strict=False):
        at, platform = call.event.at, call.event.platform
        latest[platform] = call
        if (platform, at) in opposite or platform in travel.resting:
            del latest[platform]
        if following and following.event.at == at:
            continue
        busy = [
            c
            for p, c in latest.items()
            if sign * (at - c.event.at) < travel.first_move(p, direction)
        ]
        drivers = drivers_on_duty(case, min(at, at + sign), max(at, at + sign))
        if len(busy) > drivers and any(each.event.at == at for each in busy):
            trains = listing(f"{each.name} on {each.event.platform}" for each in busy)
            text = (
                f"{'at' if sign > 0 else 'just before'} {moment(case, at)}, {trains} "
                f"{'each need' if len(busy) > 1 else 'needs'} a driver, with "
                f"{counted(drivers, 'driver') if drivers else 'none'} on duty"
            )
            least = sum(sorted(len(each.rows) for each in busy)[: len(busy) - drivers])
            yield Obstacle("drivers", sentence(text), at, any_row(busy), least)


def _in_turn(travel: Travel, calls: Sequence[TrainCall]) -> Iterator[Obstacle]:
    """Two trains in a row, both whole, with one driver. A split would need a second."""
    case, times = travel.case, [-inf, *(call.event.at for call in calls), inf]
    for n in range(len(calls) - 1):
        first, second = calls[n : n + 2]
        start, end = first.event.at, second.event.at
        alone = times[n] < start and end < times[n + 3]
        if not alone or travel.resting & {first.event.platform, second.event.platform}:
            continue
        need = _time_between(travel, first, second)
        if end - start < need < inf and drivers_on_duty(case, start - 1, end + 1) == 1:
            told = (
                f"{call.name} {call.verb} {call.event.platform} at {moment(case, call.event.at)}"
                for call in (first, second)
            )
            text = (
                f"{' and '.join(told)}. The one driver on duty needs at least "
                f"{lasting(int(need))} from the one to the other, and has {lasting(end - start)}"
            )
            yield Obstacle("drivers", sentence(text), start, any_row([first, second]))


def _time_between(travel: Travel, first: TrainCall, second: TrainCall) -> float:
    if first.direction == second.direction:
        return _to_hand(travel, *((first, second) if first.direction == "in" else (second, first)))
    if first.direction == "out":
        return 0
    # The arrival must be put away and the departure fetched, unless the one can become the other.
    kinds = [Counter((row.type, row.size) for row in call.rows) for call in (first, second)]
    lacking = sum((size for _, size in (kinds[1] - kinds[0]).elements()), Decimal(0))
    if first.length + lacking <= travel.layout.sections[first.event.platform].length:
        return 0
    return sum(nearest(_whole(travel, call), travel.resting) for call in (first, second))


def _to_hand(travel: Travel, cleared: TrainCall, met: TrainCall) -> float:
    """From taking over one arrival until the driver can take the next. Departures mirror it."""
    platform, reach = met.event.platform, _whole(travel, cleared)
    spare = travel.layout.sections[platform].length - met.length
    # The driver walks there, or drives there in something that can be coupled to the train.
    back: float = travel.layout.crew.walk
    if travel.smallest <= spare:
        anything = travel.reach(
            platform, ("A", "B"), Traveller(travel.smallest, backwards=met.direction == "in")
        )
        back = min(back, nearest(anything, travel.resting))
    together = nearest(reach, {platform}) if cleared.length <= spare else inf
    return min(together, nearest(reach, travel.resting) + back)


def _whole(travel: Travel, call: TrainCall) -> dict[Stance, int]:
    who = replace(travel.traveller(call.rows), couples_on_the_way=False)
    return travel.from_line(call.event, call.direction, who)

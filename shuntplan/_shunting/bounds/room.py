"""More stock than the yard has room for."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from shuntplan._shunting.bounds.obstacle import Obstacle, TrainCall
from shuntplan._shunting.bounds.travel import Travel
from shuntplan._shunting.rules.calendar import Spell, drivers_on_duty, part_spells, seconds_within
from shuntplan._shunting.rules.wording import moment
from shuntplan._solving.stock import length_of, size_units
from shuntplan.model.clock import Second
from shuntplan.model.depot import amount


def stock_obstacles(travel: Travel, calls: Sequence[TrainCall]) -> Iterator[Obstacle]:
    """One for the worst moment of each spell of too much stock."""
    case = travel.case
    stock = length_of(case.by_name[name] for name in travel.outset.place_of)
    moments = []
    spells = {name: part_spells(case, name) for name in travel.layout.sections}
    spells |= {name: [case.horizon] for name in travel.outset.excused}
    for at, together in groupby(calls, lambda call: call.event.at):
        stock += sum(call.length * (1 if call.direction == "in" else -1) for call in together)
        moments.append((stock - _room(travel, spells, at), stock, at))
    for overfull, spell in groupby(moments, lambda each: each[0] > 0):
        if overfull:
            excess, stock, at = max(spell)
            text = (
                f"At {moment(case, at)} the yard would hold {amount(stock)} {case.depot.unit}, and "
                f"has room for at most {amount(stock - excess)}: {amount(excess)} too little."
            )
            # A place that stays empty in a train that has left keeps its stock in the yard.
            weights = {
                call.loss(row): size_units(row.size) * (1 if call.direction == "in" else -1)
                for call in calls
                if call.event.at <= at
                for row in call.rows
            }
            yield Obstacle("capacity", text, at, weights, size_units(excess))


def _room(travel: Travel, spells: dict[str, list[Spell]], at: Second) -> Decimal:
    """The resting places, and one more place for each driver. Past the horizon, all stay open."""
    case, resting, others = travel.case, list[Decimal](), list[Decimal]()
    sections, drivers = travel.layout.sections, drivers_on_duty(case, at, at + 1)
    for name, section in sections.items():
        if at >= case.horizon[1] or seconds_within(spells[name], at, at + 1):
            (resting if name in travel.resting else others).append(section.length)
    if travel.layout.headway:  # a following move counts on no place for part of its way
        others += [max(section.length for section in sections.values())] * drivers
    return sum((*resting, *sorted(others, reverse=True)[:drivers]), Decimal(0))

"""Sizes and costs as whole numbers, so that every comparison is exact."""

from decimal import Decimal
from math import gcd

from shuntplan.model.case import Case


def size_units(size: Decimal) -> int:
    return int(size * 1000)


def cents(cost: Decimal) -> int:
    return int(cost * 100)


def from_cents(cost: int) -> Decimal:
    return Decimal(cost) / 100


def cost_step(case: Case) -> int:
    """Every cost of the case is a multiple of this many cents."""
    weights = (weight for _, weight in case.settings.weights if weight is not None)
    penalties = (track.penalty for track in case.depot.tracks.values())
    rules = case.depot.layout.tasks.values() if case.depot.layout else ()
    tasks = (rule.weight for rule in rules if rule.weight is not None)
    return gcd(*map(cents, (*weights, *penalties, *tasks)))

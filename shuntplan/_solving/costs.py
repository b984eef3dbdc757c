"""The cost terms that every plan has, and costs in cents, so that every comparison is exact."""

from decimal import Decimal
from itertools import accumulate
from math import gcd

from shuntplan.model.case import Case
from shuntplan.model.timetable import Block


def loss_of(case: Case, block: Block) -> Decimal:
    """What it costs to leave the block unparked."""
    weights = case.settings.weights
    return weights.unparked_detached if block.detached else weights.unparked


def penalty_of(case: Case, place: str) -> Decimal:
    """Paid for each stay."""
    track = case.depot.tracks.get(place)
    return track.penalty if track else Decimal(0)


def most_unparked(case: Case, loss: Decimal) -> int:
    """How many blocks a plan can leave unparked for no more than `loss`."""
    return sum(total <= loss for total in accumulate(sorted(loss_of(case, b) for b in case.blocks)))


def cents(cost: Decimal) -> int:
    return int(cost * 100)


def from_cents(cost: int) -> Decimal:
    return Decimal(cost) / 100


def cost_step(case: Case) -> int:
    """Every cost of the case is a multiple of this many cents."""
    weights = (weight for _, weight in case.settings.weights if weight is not None)
    penalties = (track.penalty for track in case.depot.tracks.values())
    rules = case.depot.layout_or_empty.tasks.values()
    tasks = (rule.weight for rule in rules if rule.weight is not None)
    return gcd(*map(cents, (*weights, *penalties, *tasks)))

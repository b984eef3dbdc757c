"""The cost terms that every plan has."""

from decimal import Decimal
from itertools import accumulate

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

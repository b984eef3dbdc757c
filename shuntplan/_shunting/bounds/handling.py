"""The least that moves, splits and couplings cost.

Only a task, or another platform to depart from, counts as forcing a block to move, since a driver
can keep it on its platform for a while at no cost.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise
from math import inf

from shuntplan._shunting.bounds.connections import Choices
from shuntplan._shunting.bounds.obstacle import TrainCall
from shuntplan._shunting.bounds.travel import Travel, nearest
from shuntplan._shunting.rules.departures import exchange_class, in_fixed_order, row_class
from shuntplan._shunting.rules.plans import tasks_due
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block


def least_handling(
    travel: Travel, calls: Sequence[TrainCall], choices: Choices, unparked: int, undone: int
) -> Decimal:
    """For plans that leave no more than so many blocks unparked and tasks undone."""
    case, weights = travel.case, travel.case.settings.weights
    standing = (consist for row in travel.outset.rows.values() for consist in row)
    arriving: list[Sequence[Block]] = [call.rows for call in calls if call.direction == "in"]
    arriving += [[case.by_name[name] for name in consist] for consist in standing]
    splits, couples = (0, 0) if unparked else _least_regrouping(case, arriving)
    worked_on = {track for f in travel.layout.facilities.values() for track in f.tracks}
    idle = {exchange_class(case, block) for block in case.blocks if not tasks_due(case, block)}

    def to_work(block: Block) -> float:
        return nearest(travel.from_start(block, True), worked_on) if tasks_due(case, block) else 0

    def from_work(call: TrainCall, row: Block) -> float:
        who = replace(travel.traveller([row]), counts_moves=True)
        moves = nearest(travel.from_line(call.event, "out", who), worked_on)
        return 0 if row_class(case, row) in idle else moves

    def to_leave(block: Block) -> float:
        rows = choices[block.name]
        if not all(row.departure for row in rows):
            return 0
        platforms = {row.departure.platform for row in rows if row.departure}
        return nearest(travel.from_start(block, True), platforms)

    def inward(moves: Iterable[Iterable[float]]) -> Decimal:
        return _shared(moves, unparked + undone, couples, weights.shunt_move, weights.couple)

    leaving = ([from_work(c, row) for row in c.rows] for c in calls if c.direction == "out")
    outward = _shared(leaving, unparked + undone, splits, weights.shunt_move, weights.split)
    return max(
        inward(map(to_work, rows) for rows in arriving) + outward,
        inward(map(to_leave, rows) for rows in arriving) + splits * weights.split,
    )


def _shared(
    trains: Iterable[Iterable[float]], spoilt: int, joins: int, per_move: Decimal, per_join: Decimal
) -> Decimal:
    """Each train makes the moves that its blocks need, unless it is joined to another.

    `joins` are paid for anyway, and a loss may free one of the `spoilt` trains of its moves.
    """
    needs = (max((int(moves) for moves in train if moves < inf), default=0) for train in trains)
    dearest_first = sorted(needs, reverse=True)[spoilt + joins :]
    return joins * per_join + sum(min(per_join, moves * per_move) for moves in dearest_first)


def _least_regrouping(case: Case, arriving: Iterable[Sequence[Block]]) -> tuple[int, int]:
    """The splits and couplings: two blocks stay coupled only if a departure wants such a pair."""
    came: Counter[frozenset[Hashable]] = Counter()
    wanted: Counter[frozenset[Hashable]] = Counter()
    remaining = {row_class(case, row) for row in case.blocks if not row.departure}
    needed = 0
    for blocks in arriving:
        came.update(map(frozenset, pairwise(exchange_class(case, block) for block in blocks)))
    for train, rows in case.trains.items():
        if train.direction == "out" and rows[0].departure:
            kinds = [row_class(case, row) for row in rows]
            pairs = pairwise(kinds) if in_fixed_order(rows) else combinations(kinds, 2)
            wanted.update(map(frozenset, pairs))
            needed += len(rows) - 1
    parted = sum(count for pair, count in (came - wanted).items() if not pair <= remaining)
    return parted, max(0, needed - (came & wanted).total())

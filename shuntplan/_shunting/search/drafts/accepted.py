"""The trips of the accepted plan, as far as its actions tell them."""

from collections.abc import Iterable, Sequence

from shuntplan._shunting.rules.states import route_ends
from shuntplan._shunting.search.drafts.outline import Outline
from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.kernel.records import (
    ARRIVAL,
    DEPARTURE,
    HERE,
    NONE,
    PLACES,
    Record,
)
from shuntplan._shunting.search.yard import YardCodes, mask
from shuntplan.model.plan import Action


def add_accepted(outline: Outline) -> None:
    yard, anchors, numbers = outline.period.yard, outline.period.anchors, outline.period.numbers
    latest = {block: trip for (kind, block), trip in outline.trains.items() if kind == ARRIVAL}
    frozen = set(anchors.script)
    for run in _runs(a for a in anchors.accepted if a not in frozen and a.target in yard.places):
        first, last = run[0], run[-1]
        blocks = [numbers[name] for name in first.blocks if name in numbers]
        trip = latest.get(blocks[0])
        if first.kind == "arrive":
            if trip is not None and anchors.waits_overnight(first):
                trip["target"] = anchors.table[trip["anchor"]]["end"]
        elif first.kind == "task":
            if trip is None or trip["target"] == HERE:
                trip = latest[blocks[0]] = outline.add(blocks, yard.time(first.start) - 1)
            trip["idle"] &= ~mask(blocks)
        elif last.kind == "depart":
            if (DEPARTURE, blocks[0]) in outline.trains:
                outline.trains[DEPARTURE, blocks[0]]["liked"] = _signature(yard, run[:-1])
        else:
            if trip is None or not _has_yet_to_move(trip):
                trip = outline.add(blocks, yard.time(first.start))
            trip["target"] = yard.end(last.target, route_ends(last)[1])
            trip["liked"], trip["idle"] = _signature(yard, run), trip["mask"]
            latest |= dict.fromkeys(blocks, trip)


def _has_yet_to_move(trip: Record) -> bool:
    """Whether it is an arrival that may take the next move as its own."""
    return trip["anchor"] != NONE and (trip["target"], trip["pinned_place"]) == (HERE, NONE)


def _signature(yard: YardCodes, moves: Sequence[Action]) -> int:
    """As the kernel signs the way of these moves."""
    turns = enumerate(yard.places[move.target] for move in moves[:-1])
    by_end_b = route_ends(moves[0])[0] == "B"
    return by_end_b + sum(2 * (1 + place) * (1 + leg * PLACES) for leg, place in turns)


def _runs(actions: Iterable[Action]) -> list[list[Action]]:
    """Each arrival, task, and series of moves with only a reversal between each two.

    A departure ends the series that brings its train.
    """
    runs: list[list[Action]] = []
    running: dict[frozenset[str], tuple[list[Action], int]] = {}  # with the time it may go on
    for action in actions:
        consist = frozenset(action.blocks)
        run, ready = running.get(consist, ([], -1))
        if action.kind == "reverse" and run and action.start == ready == run[-1].end:
            running[consist] = (run, action.end)
            continue
        running = {blocks: value for blocks, value in running.items() if not blocks & consist}
        turned = bool(run) and action.start == ready and ready > run[-1].end
        if action.kind == "depart" and run:
            run.append(action)
        elif action.kind == "move" and turned and len(run) < records.LEGS:
            run.append(action)
            running[consist] = (run, action.end)
        elif action.kind in ("move", "arrive", "task"):
            runs.append([action])
            if action.kind == "move":
                running[consist] = (runs[-1], action.end)
    return runs

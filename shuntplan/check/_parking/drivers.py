"""Rule 7: a move needs a driver who is free."""

from bisect import bisect_left
from collections.abc import Iterator

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.replay import Replay
from shuntplan.model.problems import Problem


def check_gaps(replay: Replay) -> Iterator[Problem]:
    case, calls, moves = replay.case, replay.calls, replay.moves
    pinned = {(move.block, move.time) for move in case.pins.moves}
    times = [call.event.time for call in calls]
    drivers = "one driver" if case.drivers == 1 else "two drivers"
    told: set[frozenset[int]] = set()
    for index, move in enumerate(moves):
        spot = bisect_left(times, move.time)
        # Each with the other move's index, or for an arrival or departure this move's own.
        neighbours = [
            (call.event.time, f"block {call.block} {call.verb} {call.event.platform}", index)
            for call in calls[max(spot - 1, 0) : spot + 1]
        ] + [
            (moves[other].time, f"block {moves[other].block} moves", other)
            for other in (index - 1, index + 1)
            if 0 <= other < len(moves)
        ]
        near = [(abs(each[0] - move.time), *each) for each in neighbours]
        if not near or min(near)[0] >= case.move_gap:
            continue
        _, time, what, other = min(near)
        warning = (
            replay.moves_pinned or (move.block, move.time) in pinned or replay.is_frozen(move.time)
        )
        if not warning or frozenset({index, other}) not in told:
            told.add(frozenset({index, other}))
            yield broken(
                "move-gap",
                f"Block {move.block} moves from {move.source} to {move.target} at "
                f"{replay.when(move.time)}, and {what} at {replay.when(time)}. "
                f"With {drivers}, a move needs a gap of {case.move_gap} minutes.",
                warning=warning,
            )

"""Rule 7: a move needs a driver who is free."""

from bisect import bisect_left
from collections.abc import Iterator

from shuntplan.check._codes import broken
from shuntplan.check._replay import Replay
from shuntplan.model.problems import Problem


def check_gaps(replay: Replay) -> Iterator[Problem]:
    case, calls, moves = replay.case, replay.calls, replay.moves
    pinned = {(move.block, move.time) for move in case.pins.moves}
    times = [call.event.time for call in calls]
    drivers = "one driver" if case.drivers == 1 else "two drivers"
    for index, move in enumerate(moves):
        spot = bisect_left(times, move.time)
        neighbours = [
            (call.event.time, f"block {call.block} {call.verb} {call.event.platform}")
            for call in calls[max(spot - 1, 0) : spot + 1]
        ] + [
            (other.time, f"block {other.block} moves")
            for other in moves[max(index - 1, 0) : index + 2]
            if other is not move
        ]
        near = [(abs(time - move.time), time, what) for time, what in neighbours]
        if near and min(near)[0] < case.move_gap:
            _, time, what = min(near)
            yield broken(
                "move-gap",
                f"Block {move.block} moves from {move.source} to {move.target} at "
                f"{replay.when(move.time)}, and {what} at {replay.when(time)}. "
                f"With {drivers}, a move needs a gap of {case.move_gap} minutes.",
                warning=replay.moves_pinned
                or (move.block, move.time) in pinned
                or replay.is_frozen(move.time),
            )

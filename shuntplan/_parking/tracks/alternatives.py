"""The blocks that could be the unparked ones instead, with the same stays."""

from bisect import insort

from shuntplan._parking.tracks.block_to_track import BlockToTrack, is_tractable
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Deadline

_SWAP_WORK = 200_000  # spans looked at


def could_be_unparked(
    problem: TrackProblem, layout: Placing, deadline: Deadline
) -> tuple[tuple[str, ...], bool]:
    """In row order, the unparked ones included; and whether the list is known to be whole."""
    unparked = problem.unparked(layout)
    if not unparked:
        return (), True
    found, complete = _by_swapping(problem, layout), False
    if is_tractable(problem):
        found, complete = BlockToTrack(problem, deadline).others_left_out(len(unparked), found)
    names = {problem.spans[i].block.name for i in found}
    return tuple(name for name in problem.case.by_name if name in names), complete


def _by_swapping(problem: TrackProblem, layout: Placing) -> set[int]:
    """An unparked block takes another's place, then that one takes a third's, and so on."""
    queue = [(i, layout) for i in problem.unparked(layout)]
    found, work, spans = {i for i, _ in queue}, _SWAP_WORK, problem.spans
    for new, current in queue:
        for track in problem.tracks_of[new]:
            for old in current[track]:
                meets = spans[old].start <= spans[new].end and spans[new].start <= spans[old].end
                if old in found or not meets or not problem.optional[old]:
                    continue
                members = [i for i in current[track] if i != old]
                insort(members, new)
                work -= problem.effort(track, tuple(members))
                if work < 0:
                    return found
                if problem.modes(track, tuple(members)) is not None:
                    found.add(old)
                    queue.append((old, current | {track: tuple(members)}))
    return found

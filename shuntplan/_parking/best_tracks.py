"""What the MIPs make of a plan's stays: the best tracks, and who else could be unparked."""

from bisect import insort

from shuntplan._parking.columns.partitioning import solve_partitioning
from shuntplan._parking.rules.assignments import Batches
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.tracks.block_to_track import BlockToTrack, is_tractable
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound

_SWAP_WORK = 200_000  # spans looked at


def best_tracks(
    problem: TrackProblem, columns: Batches, complete: bool, known: Bound, deadline: Deadline
) -> tuple[Plan, Bound]:
    """The best plan found for the stays, and a bound for them. `complete` is of `columns`."""
    case, plan = problem.case, problem.plan
    cost = cost_of(case, plan)
    if not problem.spans:
        return plan, Bound(cost.unparked, cost.total)
    placing, bound = solve_partitioning(problem, columns, complete, cost, known, deadline)
    if placing is not None:
        plan = better(case, plan, problem.plan_of(placing))
        cost = cost_of(case, plan)
    if not bound.proves(cost) and is_tractable(problem):
        found, bound = BlockToTrack(problem, deadline).improve_on(cost, bound)
        plan = better(case, plan, found or plan)
    return plan, bound


def better(case: Case, old: Plan, new: Plan) -> Plan:
    return new if cost_of(case, new).rank < cost_of(case, old).rank else old


def could_be_unparked(
    problem: TrackProblem, placing: Placing, deadline: Deadline
) -> tuple[tuple[str, ...], bool]:
    """In row order, the unparked ones included; and whether the list is known to be whole."""
    unparked = problem.unparked(placing)
    if not unparked:
        return (), True
    found, complete = _by_swapping(problem, placing), False
    if is_tractable(problem):
        found, complete = BlockToTrack(problem, deadline).others_left_out(len(unparked), found)
    names = {problem.spans[i].block.name for i in found}
    return tuple(name for name in problem.case.by_name if name in names), complete


def _by_swapping(problem: TrackProblem, placing: Placing) -> set[int]:
    """An unparked block takes another's place, then that one takes a third's, and so on."""
    queue = [(i, placing) for i in problem.unparked(placing)]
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

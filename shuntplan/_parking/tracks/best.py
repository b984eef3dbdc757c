"""Both MIPs in turn, on a plan's stays."""

from shuntplan._parking.columns.partitioning import solve_partitioning
from shuntplan._parking.rules.assignments import Batches
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.tracks.block_to_track import BlockToTrack, is_tractable
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound


def best_tracks(
    problem: TrackProblem, columns: Batches, complete: bool, known: Bound, deadline: Deadline
) -> tuple[Plan, Bound]:
    """The best plan found for the stays, and a bound for them. `complete` is of `columns`."""
    case, plan = problem.case, problem.plan
    cost = cost_of(case, plan)
    if not problem.spans:
        return plan, Bound(cost.unparked, cost.total)
    layout, bound = solve_partitioning(problem, columns, complete, cost, known, deadline)
    if layout is not None:
        plan = better(case, plan, problem.plan_of(layout))
        cost = cost_of(case, plan)
    if not bound.proves(cost) and is_tractable(problem):
        found, bound = BlockToTrack(problem, deadline).improve_on(cost, bound)
        plan = better(case, plan, found or plan)
    return plan, bound


def better(case: Case, old: Plan, new: Plan) -> Plan:
    return new if cost_of(case, new).rank < cost_of(case, old).rank else old

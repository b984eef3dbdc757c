"""Both MIPs in turn, on a plan's stays."""

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.columns.partitioning import solve_partitioning
from shuntplan._engine.parking.tracks.block_to_track import BlockToTrack, is_tractable
from shuntplan._engine.parking.tracks.problem import TrackProblem
from shuntplan._rules.assignments import Batches
from shuntplan._rules.cost import cost_of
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

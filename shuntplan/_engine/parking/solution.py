"""The solve step without a layout: the best tracks for the stays, with proofs and reasons."""

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.explain import explain
from shuntplan._engine.parking.columns.partitioning import solve_partitioning
from shuntplan._engine.parking.tracks.alternatives import could_be_unparked
from shuntplan._engine.parking.tracks.block_to_track import BlockToTrack, is_tractable
from shuntplan._engine.parking.tracks.equal_plans import equal_layouts
from shuntplan._engine.parking.tracks.problem import Problem
from shuntplan._engine.parking.tracks.sturdiest import sturdiest
from shuntplan._engine.verify import verified
from shuntplan._rules.assignments import Assignments
from shuntplan._rules.cost import cost_of
from shuntplan._rules.demands import stays_are_fixed
from shuntplan._rules.remedies import helps
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis, Bound, Solution

_OTHER_PLANS = 5


def solve_parking(
    case: Case, analysis: Analysis, assignments: Assignments, deadline: Deadline
) -> Solution:
    plan, for_these_stays = _optimise(case, analysis, assignments, deadline)
    cost = cost_of(case, plan)
    bound = for_these_stays if stays_are_fixed(case) else analysis.bound

    problem = Problem(case, plan)
    could_be, complete = could_be_unparked(problem, problem.start, deadline)
    layouts, counted = [problem.start], False
    if for_these_stays.proves(cost):
        layouts, counted = equal_layouts(problem, problem.start, deadline)
    # Layouts leave the ends open, and against an accepted plan other ends can cost more.
    if case.accepted:
        layouts = [x for x in layouts if cost_of(case, problem.plan_of(x)).rank == cost.rank]
    best = sturdiest(problem, layouts, deadline)
    if cost_of(case, sturdy := problem.plan_of(best)).rank <= cost.rank:
        plan, cost = sturdy, cost_of(case, sturdy)
    others = [x for x in layouts if problem.identity(x) != problem.identity(best)]

    warnings = verified(case, plan)
    return Solution(
        plan=plan,
        status="optimal" if bound.proves(cost) else "feasible",
        cost=cost,
        bound=bound.total,
        assignments=assignments.count,
        equal_plans=len(layouts) if counted else None,
        other_plans=tuple(map(problem.plan_of, others[:_OTHER_PLANS])),
        could_be_unparked=could_be,
        could_be_unparked_complete=complete,
        reasons=explain(case, plan, proven=cost.unparked <= bound.unparked),
        remedies=tuple(r for r in analysis.remedies if helps(case, r, plan)),
        warnings=(*case.warnings, *warnings),
        hit_time_limit=analysis.hit_time_limit or assignments.hit_time_limit or deadline.hit,
        stays_bound=for_these_stays.total,
        assignments_complete=assignments.complete,
    )


def _optimise(
    case: Case, analysis: Analysis, assignments: Assignments, deadline: Deadline
) -> tuple[Plan, Bound]:
    """The best plan found for the search's stays, and a bound for those stays."""
    plan, bound = analysis.plan, analysis.bound
    problem, cost = Problem(case, plan), cost_of(case, plan)
    if not problem.spans:
        return plan, Bound(cost.unparked, cost.total)
    layout, bound = solve_partitioning(problem, assignments, cost, bound, deadline)
    if layout is not None:
        plan = _better(case, plan, problem.plan_of(layout))
        cost = cost_of(case, plan)
    if not bound.proves(cost) and is_tractable(problem):
        found, bound = BlockToTrack(problem, deadline).improve_on(cost, bound)
        plan = _better(case, plan, found or plan)
    return plan, bound


def _better(case: Case, old: Plan, new: Plan) -> Plan:
    return new if cost_of(case, new).rank < cost_of(case, old).rank else old

"""The solve step without a layout: the best tracks for the stays, with proofs and reasons."""

from shuntplan._parking.best_tracks import best_tracks, could_be_unparked
from shuntplan._parking.explain import explain
from shuntplan._parking.explain.remedies import helps
from shuntplan._parking.rules.assignments import Assignments
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.demands import only_tracks_are_open
from shuntplan._parking.tracks.equal_plans import equal_placings
from shuntplan._parking.tracks.neighbours import sturdiest
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import verified
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis, Solution

_OTHER_PLANS = 5


def solve_parking(
    case: Case, analysis: Analysis, assignments: Assignments, deadline: Deadline
) -> Solution:
    plan, for_these_stays = analysis.plan, analysis.stays_bound
    if for_these_stays is None:
        listed = assignments.batches, assignments.complete
        plan, for_these_stays = best_tracks(
            TrackProblem(case, plan), *listed, analysis.bound, deadline
        )
    cost = cost_of(case, plan)
    bound = for_these_stays if only_tracks_are_open(case) else analysis.bound

    problem = TrackProblem(case, plan)
    could_be, complete = could_be_unparked(problem, problem.start, deadline)
    placings, counted = [problem.start], False
    # Plans of equal cost are not equally good for the next period.
    if for_these_stays.proves(cost) and not case.ahead:
        placings, counted = equal_placings(problem, problem.start, deadline)
    # Placings leave the ends open, and for changes or a buffer other ends can cost more.
    if case.accepted or problem.ends_matter:
        placings = [x for x in placings if cost_of(case, problem.plan_of(x)).rank == cost.rank]
    # The findings and remedies are about the blocks that this plan leaves unparked.
    unparked = problem.unparked(problem.start)
    alike = [placing for placing in placings if problem.unparked(placing) == unparked]
    best = problem.start if case.ahead else sturdiest(problem, alike or [problem.start], deadline)
    if not case.ahead and cost_of(case, sturdy := problem.plan_of(best)).rank <= cost.rank:
        plan, cost = sturdy, cost_of(case, sturdy)
    others = [x for x in placings if problem.identity(x) != problem.identity(best)]

    warnings = verified(case, plan)
    return Solution(
        plan=plan,
        status="optimal" if bound.proves(cost) else "feasible",
        cost=cost,
        bound=bound.total,
        assignments=assignments.count,
        equal_plans=len(placings) if counted else None,
        other_plans=tuple(map(problem.plan_of, others[:_OTHER_PLANS])),
        could_be_unparked=could_be,
        could_be_unparked_complete=complete,
        reasons=explain(case, plan, proven=cost.unparked <= bound.unparked),
        remedies=tuple(r for r in analysis.remedies if helps(case, r, plan)),
        warnings=(*case.warnings, *warnings),
        hit_time_limit=analysis.hit_time_limit or assignments.hit_time_limit or deadline.hit,
        stays_bound=max(for_these_stays.total, bound.total),
        assignments_complete=assignments.complete,
    )

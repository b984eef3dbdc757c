"""Column generation on a plan's stays: a better plan, bounds, and columns for the pool."""

from dataclasses import dataclass

import numpy as np

from shuntplan._parking.columns.ascent import Lagrangian
from shuntplan._parking.columns.branching import Branching
from shuntplan._parking.columns.pool import Pool
from shuntplan._parking.columns.roles import RoleTrials
from shuntplan._parking.rules.demands import demands, may_exchange, may_wait, only_tracks_are_open
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.costs import cents, from_cents
from shuntplan._solving.deadline import Allowance
from shuntplan._solving.reach import open_tracks, parking_platforms
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound

_LEAST_WORK = 120_000  # per block; with less, the duals get nowhere


@dataclass(frozen=True)
class Generated:
    plan: Plan
    stays_bound: Bound  # for the stays that it began with
    bound: Bound


def can_generate(case: Case, work: int) -> bool:
    """The dynamic programme knows only dead ends."""
    enough = work >= _LEAST_WORK * len(case.blocks)
    return enough and all(track.ends == 1 for track in open_tracks(case))


def generate_columns(
    problem: TrackProblem, known: Bound, pool: Pool, allowance: Allowance
) -> Generated:
    """Blocks that the plan leaves unparked are left out, and then nothing is proven."""
    case, plan = problem.case, problem.plan
    ceiling = np.array([np.inf if span.stay else 0 for span in problem.spans])
    lagrangian = Lagrangian(problem, allowance)
    branching = Branching(problem, lagrangian, ceiling, allowance)
    trials = RoleTrials(problem, lagrangian.pricing, allowance)
    branching.run(trials)
    pool.add(problem, lagrangian.columns)
    if plan.unparked:
        return Generated(trials.plan, known, known)
    for_stays, overall = branching.bounds()
    if only_tracks_are_open(case):
        overall = for_stays
    elif not _only_moves_could_differ(problem):
        overall = 0
    elif any(_could_stay_on_platform(case, span.start, span.end) for span in problem.spans):
        overall = min(overall, cents(case.settings.weights.platform))

    def tighter(total: int) -> Bound:
        return Bound(known.unparked, max(known.total, from_cents(total)))

    return Generated(trials.plan, tighter(for_stays), tighter(overall))


def _only_moves_could_differ(problem: TrackProblem) -> bool:
    """Whether any other plan, less the blocks that move or use a platform, has these stays."""
    case = problem.case
    whole = sum(span.first and span.last for span in problem.spans)
    pinned = any(len(demand.legs) > 1 for demand in demands(case))
    return whole == len(case.blocks) and not (pinned or may_exchange(case) or may_wait(case))


def _could_stay_on_platform(case: Case, start: int, end: int) -> bool:
    night = case.night_around(start)
    return bool(parking_platforms(case) and night and end <= night[1])

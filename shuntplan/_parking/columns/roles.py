"""Gives each track the role that the LP suggests, and lets the search park the blocks on them."""

from dataclasses import replace

import numpy as np

from shuntplan._parking.columns.ascent import Estimate
from shuntplan._parking.columns.pricing import MIXED, Pricing
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.demands import demands, pinned_places
from shuntplan._parking.search import WORK_PER_SECOND, Search
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.costs import cents
from shuntplan._solving.deadline import Allowance
from shuntplan._solving.engine import is_valid
from shuntplan.model.case import Case
from shuntplan.model.results import Bound

Roles = dict[str, int]  # by track

_SETUP_WORK, _SEARCH_WORK = 4_000, 10_000  # per block


class RoleTrials:
    """Keeps the best plan so far."""

    def __init__(self, problem: TrackProblem, pricing: Pricing, allowance: Allowance) -> None:
        self._problem, self._pricing, self._allowance = problem, pricing, allowance
        self.plan = plan = problem.plan
        self.cost = cost_of(problem.case, plan)
        self._decided = bool(plan.moves()) or len(problem.spans) < len(problem.case.blocks)
        self._tried: list[Roles] = []

    @property
    def total(self) -> int:
        return cents(self.cost.total)

    def try_roles(self, estimate: Estimate) -> None:
        """While blocks are left over, one more track is allowed to mix types."""
        problem, roles = self._problem, self._rounded(estimate)
        mixed = MIXED % len(self._pricing.roles)
        while roles not in self._tried and mixed:
            self._tried.append(roles)
            least = problem.mixed * list(roles.values()).count(mixed)
            least += problem.opening * round(estimate.shares.sum())
            if least >= cents(self.cost.total - self.cost.unparked) - problem.constant:
                return
            left = self._park(roles)
            if not left or not (track := self._next_to_mix(roles, estimate, left)):
                return
            roles = roles | {track: mixed}

    def _rounded(self, estimate: Estimate) -> Roles:
        roles = {}
        for tracks, shares in zip(self._problem.classes, estimate.shares.copy(), strict=True):
            for track in tracks:
                roles[track] = int(shares.argmax())
                shares[roles[track]] -= 1
        return roles

    def _park(self, roles: Roles) -> set[str]:
        """Returns the blocks that are left over, though the best plan parks more."""
        case, target = self._problem.case, Bound(self.cost.unparked, self.cost.unparked)
        deadline, work = self._allowance.deadline, _SEARCH_WORK * len(case.blocks)
        self._allowance.spend(_SETUP_WORK * len(case.blocks))
        share = work / WORK_PER_SECOND / case.settings.time_limit
        bound_to_roles = Search(self._restricted(roles), deadline, share)
        bound_to_roles.park(target)
        parked = bound_to_roles.plan()
        # Without the roles, the search mixes a track where it must, and lowers the other costs.
        free = Search(self._restricted({}), deadline)
        free.adopt(parked)
        free.improve(target, work)
        cost = cost_of(case, plan := free.plan())
        if cost.rank < self.cost.rank and is_valid(case, plan):
            self.plan, self.cost = plan, cost
        self._allowance.spend(bound_to_roles.work + free.work)
        return set(parked.unparked) if len(parked.unparked) > len(self.plan.unparked) else set()

    def _restricted(self, roles: Roles) -> Case:
        case = self._problem.case
        tracks = dict(case.depot.tracks)
        pinned = pinned_places(demands(case))
        for name, role in roles.items():
            kind = self._pricing.roles[role]
            taken = tracks[name].types
            if kind and name not in pinned and (taken is None or kind in taken):
                tracks[name] = replace(tracks[name], types=(kind,))
        settings = case.settings.model_copy(update={} if self._decided else {"automatic": False})
        return replace(case, depot=replace(case.depot, tracks=tracks), settings=settings)

    def _next_to_mix(self, roles: Roles, estimate: Estimate, left: set[str]) -> str | None:
        """The track that gains most by it, when the blocks left over are worth more."""
        problem = self._problem
        wanted = np.array([span.block.name in left for span in problem.spans])
        duals = estimate.duals + wanted * (estimate.duals.max() + problem.mixed)
        profits, _ = self._pricing.best(duals, self._allowance)
        gains = {
            track: profits[number, MIXED] - profits[number, roles[track]]
            for number, tracks in enumerate(problem.classes)
            for track in tracks
            if self._pricing.roles[roles[track]]
        }
        return max(gains, key=gains.__getitem__, default=None)

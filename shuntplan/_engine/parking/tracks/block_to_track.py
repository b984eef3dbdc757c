"""The block-to-track MIP (thesis 6.3). It proves what the partitioning's columns cannot."""

from collections.abc import Iterable
from itertools import combinations

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.mip.costs import SharedCosts
from shuntplan._engine.mip.model import Model, Variable, ones
from shuntplan._engine.parking.tracks.problem import Problem
from shuntplan._rules.order import Mode, obstructs
from shuntplan._rules.stock import peak_times
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound, Cost

_PAIRS_PER_SECOND = 400  # of the time limit: overlapping pairs times tracks


def is_tractable(problem: Problem) -> bool:
    """Larger models are not solved in the time, and would let the clock decide the plan."""
    most = max(problem.case.settings.time_limit, 10) * _PAIRS_PER_SECOND
    pairs, present = 0, list[int]()
    for j, span in enumerate(problem.spans):
        present = [*(i for i in present if problem.spans[i].end >= span.start), j]
        pairs += len(present) * sum(map(len, span.modes.values()))
        if pairs > most:
            return False
    return True


class BlockToTrack:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem = problem
        self._model = model = Model(problem.case, deadline)
        model.constant = problem.constant
        self._shared = SharedCosts(problem.case, model)
        self._on: dict[str, dict[int, dict[Mode, Variable]]] = {t: {} for t in problem.capacity}
        self._unparked: dict[int, Variable] = {}
        self._one_place_each()
        for track in self._on:
            self._order(track)
            self._capacity(track)
        self._shared.finish(problem.trains_on_platforms)

    def improve_on(self, cost: Cost, known: Bound) -> tuple[Plan | None, Bound]:
        proof = self._model.improve_on(cost, known, exact=True)
        if proof.chosen is None:
            return None, proof.bound
        picks = [
            (i, track, mode)
            for track, spans in self._on.items()
            for i, modes in spans.items()
            for mode, variable in modes.items()
            if variable.name in proof.chosen
        ]
        layout = self._problem.layout((i, track) for i, track, _ in picks)
        return self._problem.plan_of(layout, {i: mode for i, _, mode in picks}), proof.bound

    def others_left_out(self, count: int, known: Iterable[int]) -> tuple[set[int], bool]:
        """Spans that a plan with at most `count` unparked can leave out; whether that is all."""
        self._model.at_most(ones(self._unparked.values()), count)
        found = set(known)
        while open_ := {i: v for i, v in self._unparked.items() if i not in found}:
            chosen, proven = self._model.any_solution(ones(open_.values()), 1)
            if chosen is None:
                return found, proven
            found |= {i for i, variable in open_.items() if variable.name in chosen}
        return found, True

    def _one_place_each(self) -> None:
        problem, model = self._problem, self._model
        for i, span in enumerate(problem.spans):
            choices = []
            if problem.optional[i]:
                self._unparked[i] = model.variable(problem.unparked_price(i), problem.loss[i])
                choices.append(self._unparked[i])
            for track in problem.tracks_of[i]:
                modes = {m: model.variable(problem.price(i, track, m)) for m in span.modes[track]}
                self._on[track][i] = modes
                choices += modes.values()
                self._shared.stands(track, span.block.type, modes.values())
                for train in problem.trains[i]:
                    self._shared.calls(train, track, modes.values())
            model.exactly(ones(choices), 1)

    def _order(self, track: str) -> None:
        spans, on = self._problem.spans, self._on[track]
        for i, j in combinations(on, 2):
            first, second = spans[i], spans[j]
            if second.start > first.end:
                continue
            # Modes of the first span that clash with the same modes of the second share a row.
            rows: dict[tuple[Mode, ...], list[Variable]] = {}
            for mode, variable in on[i].items():
                clashing = tuple(
                    other
                    for other in on[j]
                    if first.block is second.block or obstructs(first.end, mode, second.end, other)
                )
                rows.setdefault(clashing, []).append(variable)
            for clashing, variables in rows.items():
                if clashing:
                    pair = ones([*variables, *(on[j][mode] for mode in clashing)])
                    self._model.at_most([*pair, (self._shared.used(track), -1)], 0)

    def _capacity(self, track: str) -> None:
        spans, on = self._problem.spans, self._on[track]
        for time in peak_times((spans[i].start, spans[i].end) for i in on):
            load = [
                (variable, spans[i].size / 1000)
                for i, modes in on.items()
                if spans[i].start <= time <= spans[i].end
                for variable in modes.values()
            ]
            room = (self._shared.used(track), -self._problem.capacity[track] / 1000)
            self._model.at_most([*load, room], 0)

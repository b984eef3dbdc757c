"""The block-to-track MIP (thesis 6.3). It proves what the partitioning's columns cannot."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, product

from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.order import AA, Mode
from shuntplan._parking.rules.slack import Slack
from shuntplan._parking.rules.spans import clash
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._parking.yard_model import YardModel
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Values, Variable, ones
from shuntplan._solving.stock import peak_times
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound, Cost

_PAIRS_PER_SECOND = 400  # of the time limit: overlapping pairs times tracks

Picks = dict[int, Mode]  # what a track holds, in entry order


def is_tractable(problem: TrackProblem) -> bool:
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
    """Rows about three or more spans are added only when a solution needs them."""

    def __init__(self, problem: TrackProblem, deadline: Deadline) -> None:
        self._problem, self._spans = problem, problem.holding.spans
        self._model = model = YardModel(problem.case, deadline)
        model.constant = problem.constant
        self._on: dict[str, dict[int, dict[Mode, Variable]]] = {t: {} for t in problem.capacity}
        self._unparked: dict[int, Variable] = {}
        self._plans: list[Plan] = []
        self._one_place_each()
        for track in self._on:
            self._order(track)
            self._capacity(track)
        model.finish(problem.trains_on_platforms)

    def improve_on(self, cost: Cost, known: Bound) -> tuple[Plan | None, Bound]:
        for track in self._on if self._problem.lateness else ():
            self._buffer(track)
        proof = self._model.improve_on(cost, known, exact=True, holds=self._is_priced_right)
        case = self._problem.case
        return min(self._plans, key=lambda p: cost_of(case, p).rank, default=None), proof.bound

    def others_left_out(self, count: int, known: Iterable[int]) -> tuple[set[int], bool]:
        """Spans that a plan with at most `count` unparked can leave out; whether that is all."""
        self._model.at_most(ones(self._unparked.values()), count)
        found = set(known)
        while open_ := {i: v for i, v in self._unparked.items() if i not in found}:
            chosen, proven = self._model.any_solution(ones(open_.values()), 1, self._fits)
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
                if span.block.start_track in self._on:
                    self._on[span.block.start_track][~i] = {AA: self._unparked[i]}
            for track in problem.tracks_of[i]:
                modes = {m: model.variable(problem.price(i, track, m)) for m in span.modes[track]}
                self._on[track][i] = modes
                choices += modes.values()
                model.stands(track, span.block.type, modes.values())
                for train in problem.trains[i]:
                    model.calls(train, track, modes.values())
            model.exactly(ones(choices), 1)

    def _order(self, track: str) -> None:
        on = self._on[track]
        for i, j in combinations(on, 2):
            first, second = self._spans[i], self._spans[j]
            if second.start <= first.binds_until:
                self._model.keep_order(track, (first, on[i]), (second, on[j]), min(i, j) < 0)

    def _capacity(self, track: str) -> None:
        spans, on, room = self._spans, self._on[track], self._problem.capacity[track]
        for time in peak_times((spans[i].start, spans[i].end) for i in on):
            present = [i for i in on if spans[i].start <= time <= spans[i].end]
            load = [(variable, spans[i].size) for i in present for variable in on[i].values()]
            # An unparked block takes room, but does not make its track count as used.
            in_use = self._model.used(track) if min(present) >= 0 else None
            self._model.within(load, room, in_use)

    def _buffer(self, track: str) -> None:
        on = self._on[track]
        parked = [i for i in on if i >= 0]
        for i in parked:
            for mode in on[i]:
                self._charge(track, {i: mode})
        for i, j in combinations(parked, 2):
            first, second = self._spans[i], self._spans[j]
            if not self._model.within_buffer(first, second):
                continue
            for one, other in product(on[i], on[j]):
                if not clash(first, one, second, other):
                    self._charge(track, {i: one, j: other})

    def _charge(self, track: str, picks: Picks) -> None:
        slacks = self._problem.holding.slacks(track, tuple(picks), picks.values())
        self._model.lacks(slacks, [self._on[track][i][mode] for i, mode in picks.items()])

    def _picks(self, chosen: Values) -> Iterator[tuple[str, Picks]]:
        for track, on in self._on.items():
            yield track, {i: mode for i in on for mode, v in on[i].items() if v.name in chosen}

    def _fits(self, chosen: Values) -> bool:
        """The rows round very fine sizes down, so the exact ones are tried here."""
        holding, fitting = self._problem.holding, True
        for track, picks in self._picks(chosen):

            def overfills(some: Picks, track: str = track) -> bool:
                return holding.modes(track, tuple(some)) is None

            if overfills(picks):
                cover, fitting = _fewest(picks, overfills), False
                variables = (variable for i in cover for variable in self._on[track][i].values())
                self._model.at_most(ones(variables), len(cover) - 1)
        return fitting

    def _is_priced_right(self, chosen: Values) -> bool:
        if not self._fits(chosen):
            return False
        problem, right = self._problem, True
        parked = {t: {i: m for i, m in p.items() if i >= 0} for t, p in self._picks(chosen)}
        modes = {i: mode for picks in parked.values() for i, mode in picks.items()}
        self._plans.append(problem.plan_of({t: tuple(p) for t, p in parked.items()}, modes))
        for track, picks in parked.items() if problem.lateness else ():

            def unpaid(some: Picks, track: str = track) -> list[Slack]:
                slacks = problem.holding.slacks(track, tuple(some), some.values())
                return self._model.unpaid(slacks, chosen)

            for slack in unpaid(picks):
                self._charge(track, _fewest(picks, lambda some, s=slack: s in unpaid(some)))
                right = False
        return right


def _fewest(picks: Picks, enough: Callable[..., bool]) -> Picks:
    """A part of them that is still enough, with none to spare."""
    for i in list(picks):
        fewer = {other: mode for other, mode in picks.items() if other != i}
        picks = fewer if enough(fewer) else picks
    return picks

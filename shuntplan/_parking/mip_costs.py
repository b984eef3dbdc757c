"""The cost terms that the compact models share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from shuntplan._parking.rules.cost import opening_cost
from shuntplan._parking.rules.slack import Slack
from shuntplan._solving.costs import cents
from shuntplan._solving.mip import Model, Values, Variable, ones
from shuntplan.model.case import Case


class SharedCosts:
    """Charges places used, mixed types, broken trains and lacking buffer, as they are reported."""

    def __init__(self, case: Case, model: Model) -> None:
        self._case, self._model = case, model
        self._several_types = len({block.type for block in case.blocks}) > 1
        self._used: dict[str, Variable] = {}
        self._types: dict[str, dict[str, Variable]] = defaultdict(dict)
        self._trains: dict[Hashable, dict[str, Variable]] = defaultdict(dict)
        self._lacking: dict[Hashable, Variable] = {}

    def used(self, place: str) -> Variable:
        if place not in self._used:
            self._used[place] = self._model.variable(cents(opening_cost(self._case, place)))
        return self._used[place]

    def stands(self, place: str, kind: str, options: Iterable[Variable], most: int = 1) -> None:
        """Blocks of a type are on the place if any of `options` is set; they sum to `most`."""
        flag = self.used(place)
        if self._several_types and place in self._case.depot.tracks:
            flag = self._flag(self._types[place], kind)
        self._model.at_most([*ones(options), (flag, -most)], 0)

    def calls(self, train: Hashable, place: str, options: Iterable[Variable]) -> None:
        """A block of a train of several uses the place if any of `options` is set."""
        self._model.at_most([*ones(options), (self._flag(self._trains[train], place), -1)], 0)

    def lacks(self, slacks: Iterable[Slack], together: Sequence[Variable]) -> None:
        """Trains have no more than these slacks if all of `together` are set."""
        model, settings = self._model, self._case.settings
        for slack in slacks:
            key, minutes = (slack.train, slack.place), settings.buffer - slack.minutes
            if minutes > 0:
                if key not in self._lacking:
                    price = cents(settings.weights.buffer)
                    self._lacking[key] = model.variable(price, most=settings.buffer)
                terms = [*ones(together, minutes), (self._lacking[key], -1)]
                model.at_most(terms, minutes * (len(together) - 1))

    def unpaid(self, slacks: Iterable[Slack], chosen: Values) -> list[Slack]:
        """Those that lack more of the buffer than the solution pays for."""
        paid = {key: chosen.get(variable.name, 0) for key, variable in self._lacking.items()}
        buffer = self._case.settings.buffer
        return [s for s in slacks if buffer - s.minutes > paid.get((s.train, s.place), 0)]

    def finish(self, with_a_place: Iterable[Hashable] = ()) -> None:
        """`with_a_place` are the trains that also use a place outside the model."""
        model, weights, outside = self._model, self._case.settings.weights, set(with_a_place)
        for place, flags in self._types.items():
            mixed, used = model.variable(cents(weights.mixed_types)), self.used(place)
            model.at_most([*ones(flags.values()), (used, -1), (mixed, 1 - len(flags))], 0)
            for flag in flags.values():
                model.at_most([(flag, 1), (used, -1)], 0)
        for train, flags in self._trains.items():
            extra = model.variable(cents(weights.broken_train), most=len(flags))
            model.at_most([*ones(flags.values()), (extra, -1)], train not in outside)

    def _flag(self, flags: dict[str, Variable], key: str) -> Variable:
        if key not in flags:
            flags[key] = self._model.variable()
        return flags[key]

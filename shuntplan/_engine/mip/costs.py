"""The cost terms that the compact models share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from shuntplan._engine.mip.model import Model, Variable, ones
from shuntplan._rules.units import cents
from shuntplan.model.case import Case


class SharedCosts:
    """Charges places used, mixed types and broken trains to whatever is reported to it."""

    def __init__(self, case: Case, model: Model) -> None:
        self._case, self._model = case, model
        self._several_types = len({block.type for block in case.blocks}) > 1
        self._used: dict[str, Variable] = {}
        self._types: dict[str, dict[str, Variable]] = defaultdict(dict)
        self._trains: dict[Hashable, dict[str, Variable]] = defaultdict(dict)

    def used(self, place: str) -> Variable:
        if place not in self._used:
            weights = self._case.settings.weights
            weight = weights.track if place in self._case.depot.tracks else weights.platform
            self._used[place] = self._model.variable(cents(weight))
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

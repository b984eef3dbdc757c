"""The rows and cost terms that the MIPs with a variable for each block and place share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from shuntplan._parking.rules.cost import opening_cost
from shuntplan._parking.rules.order import Mode
from shuntplan._parking.rules.slack import Slack
from shuntplan._parking.rules.spans import Span, clash
from shuntplan._solving.costs import cents
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Model, Values, Variable, ones
from shuntplan.model.case import Case

OnPlace = tuple[Span, dict[Mode, Variable]]  # with a variable for each choice of ends


class YardModel(Model):
    """Charges places used, mixed types, broken trains and lacking buffer, as they are reported."""

    def __init__(self, case: Case, deadline: Deadline) -> None:
        super().__init__(case, deadline)
        self._case = case
        self._several_types = len({block.type for block in case.blocks}) > 1
        self._used: dict[str, Variable] = {}
        self._types: dict[str, dict[str, Variable]] = defaultdict(dict)
        self._trains: dict[Hashable, dict[str, Variable]] = defaultdict(dict)
        self._lacking: dict[Hashable, Variable] = {}

    def used(self, place: str) -> Variable:
        if place not in self._used:
            self._used[place] = self.variable(cents(opening_cost(self._case, place)))
        return self._used[place]

    def stands(self, place: str, kind: str, options: Iterable[Variable], most: int = 1) -> None:
        """Blocks of a type are on the place if any of `options` is set; they sum to `most`."""
        flag = self.used(place)
        if self._several_types and place in self._case.depot.tracks:
            flag = self._flag(self._types[place], kind)
        self.at_most([*ones(options), (flag, -most)], 0)

    def calls(self, train: Hashable, place: str, options: Iterable[Variable]) -> None:
        """A block of a train of several uses the place if any of `options` is set."""
        self.at_most([*ones(options), (self._flag(self._trains[train], place), -1)], 0)

    def keep_order(self, place: str, first: OnPlace, second: OnPlace, stranded: bool) -> None:
        """Rules 4 and 5 for two spans in entry order. A `stranded` one makes no place used."""
        (one, its_ends), (other, other_ends) = first, second
        # Modes of the first span that clash with the same modes of the second share a row.
        rows: dict[tuple[Mode, ...], list[Variable]] = defaultdict(list)
        for mode, variable in its_ends.items():
            rows[tuple(m for m in other_ends if clash(one, mode, other, m))].append(variable)
        for clashing, variables in rows.items():
            pair = ones([*variables, *(other_ends[mode] for mode in clashing)])
            if clashing and stranded:
                self.at_most(pair, 1)
            elif clashing:
                self.at_most([*pair, (self.used(place), -1)], 0)

    def within_buffer(self, first: Span, second: Span) -> bool:
        """Whether one can cost the other some of its buffer."""
        gaps = (second.start - first.start, second.end - first.end, second.start - first.end)
        return min(map(abs, gaps)) <= self._case.settings.buffer

    def lacks(self, slacks: Iterable[Slack], together: Sequence[Variable]) -> None:
        """Trains have no more than these slacks if all of `together` are set."""
        settings = self._case.settings
        for slack in slacks:
            key, minutes = (slack.train, slack.place), settings.buffer - slack.minutes
            if minutes > 0:
                if key not in self._lacking:
                    price = cents(settings.weights.buffer)
                    self._lacking[key] = self.variable(price, most=settings.buffer)
                terms = [*ones(together, minutes), (self._lacking[key], -1)]
                self.at_most(terms, minutes * (len(together) - 1))

    def unpaid(self, slacks: Iterable[Slack], chosen: Values) -> list[Slack]:
        """Those that lack more of the buffer than the solution pays for."""
        paid = {key: chosen.get(variable.name, 0) for key, variable in self._lacking.items()}
        buffer = self._case.settings.buffer
        return [s for s in slacks if buffer - s.minutes > paid.get((s.train, s.place), 0)]

    def finish(self, with_a_place: Iterable[Hashable] = ()) -> None:
        """`with_a_place` are the trains that also use a place outside this model."""
        weights, outside = self._case.settings.weights, set(with_a_place)
        for place, flags in self._types.items():
            mixed, used = self.variable(cents(weights.mixed_types)), self.used(place)
            self.at_most([*ones(flags.values()), (used, -1), (mixed, 1 - len(flags))], 0)
            for flag in flags.values():
                self.at_most([(flag, 1), (used, -1)], 0)
        for train, flags in self._trains.items():
            extra = self.variable(cents(weights.broken_train), most=len(flags))
            self.at_most([*ones(flags.values()), (extra, -1)], train not in outside)

    def _flag(self, flags: dict[str, Variable], key: str) -> Variable:
        if key not in flags:
            flags[key] = self.variable()
        return flags[key]

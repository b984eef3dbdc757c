"""Changes to the override file, tried as a rerun would begin, so that it can only do better."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from shuntplan._solving.deadline import Deadline
from shuntplan._solving.move_times import settle_move_times
from shuntplan._solving.overrides import pin_keys, to_yaml
from shuntplan.check import check_plan
from shuntplan.model.case import Case, Pins
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError


@dataclass(frozen=True)
class Idea:
    """A change, and the case that the changed file would be read as."""

    case: Case
    words: str = ""
    keys: dict[str, Any] = field(default_factory=dict)

    @property
    def yaml(self) -> str:
        return to_yaml(self.keys)

    def setting(self, words: str, **settings: Any) -> "Idea":
        case = replace(self.case, settings=self.case.settings.model_copy(update=settings))
        return Idea(case, words, self.keys | settings)

    def pinning(self, new: Pins) -> "Idea":
        """The new moves of a block replace its old ones."""
        old, moved = self.case.pins, {move.block for move in new.moves}
        pins = replace(
            old,
            moves=(*(move for move in old.moves if move.block not in moved), *new.moves),
            park=old.park | new.park,
            stay_on_platform=tuple(dict.fromkeys(old.stay_on_platform + new.stay_on_platform)),
            departures=old.departures | new.departures,
            waits=old.waits | new.waits,
        )
        return Idea(replace(self.case, pins=pins), self.words, self.keys | pin_keys(self.case, new))


class Trials:
    def __init__(
        self, case: Case, deadline: Deadline, opening: Callable[[Case, Deadline], Plan]
    ) -> None:
        """`opening` is the work with which the planner begins every case."""
        self.case, self._deadline, self._opening = case, deadline, opening
        self._done: dict[str, tuple[Idea, Plan | None]] = {}

    def __len__(self) -> int:
        return len(self._done)

    def __contains__(self, idea: Idea) -> bool:
        return idea.yaml in self._done

    @property
    def results(self) -> list[tuple[Idea, Plan]]:
        return [(idea, plan) for idea, plan in self._done.values() if plan]

    def plan_with(self, idea: Idea) -> Plan | None:
        """None if the change cannot hold, or time has run out."""
        if idea not in self:
            self._done[idea.yaml] = idea, self._plan(idea.case)
        return self._done[idea.yaml][1]

    def _plan(self, case: Case) -> Plan | None:
        if self._deadline.passed():
            return None
        try:
            case = settle_move_times(case)
            plan = self._opening(case, self._deadline)
        except InputError:
            return None
        return None if any(p.severity == "error" for p in check_plan(case, plan)) else plan

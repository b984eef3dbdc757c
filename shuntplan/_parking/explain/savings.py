"""What a move saves where nothing forces it."""

from dataclasses import replace

from shuntplan._parking.rules.cost import cost_of
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay

_STAYS_COSTED = 100_000  # for all the questions about one plan
_TERMS = {
    "buffer": "gives a train more of its buffer",
    "mixed_types": "keeps types apart",
    "broken_trains": "keeps a train together",
    "penalties": "avoids a track's penalty",
    "changes": "keeps closer to the accepted plan",
}


class Savings:
    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._plan, self._work = case, plan, _STAYS_COSTED

    def of_move(self, before: Stay, after: Stay) -> str:
        """Against staying put. Empty if it saves nothing, or there is no work left to tell."""
        self._work -= 2 * len(self._plan.stays)
        if self._work < 0:
            return ""
        still = replace(before, end=after.end)
        stays = (still if stay == before else stay for stay in self._plan.stays if stay != after)
        ours = cost_of(self._case, self._plan)
        other = cost_of(self._case, replace(self._plan, stays=tuple(stays)))
        return listing(
            w for term, w in _TERMS.items() if getattr(other, term) > getattr(ours, term)
        )

"""How well a plan stands up to delays: under random ones, and at its weakest points."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from shuntplan._reports.views.words import count, percent
from shuntplan._rules.delays.replay import failures, random_delays
from shuntplan._rules.delays.shares import wilson
from shuntplan._rules.delays.slack import Slack, slacks
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.settings import Delays
from shuntplan.model.timetable import rematch

_MOST_PAIRS = 10


@dataclass(frozen=True)
class Robustness:
    delays: Delays
    seed: int
    held: int  # runs in which the plan holds everywhere
    failed_on: dict[str, int]  # runs in which it fails on each place, worst first
    fragile: tuple[Slack, ...]

    @property
    def share(self) -> float:
        return self.held / self.delays.runs

    @property
    def interval(self) -> tuple[float, float]:
        return wilson(self.held, self.delays.runs)

    @property
    def sentence(self) -> str:
        delays, (low, high) = self.delays, self.interval
        return (
            f"The plan holds in {percent(self.share)} of {count(delays.runs, 'run')} with random "
            f"delays (95% interval {low:.1%} to {high:.1%}). The delays are {delays.distribution}, "
            f"on average {delays.arrival_mean:g} min for arrivals and "
            f"{delays.departure_mean:g} min for departures."
        )

    @property
    def fragile_sentences(self) -> list[str]:
        return [_sentence(slack) for slack in self.fragile]

    def as_json(self) -> dict[str, Any]:
        fields = ("block", "event", "minutes", "effect", "other", "place")
        return {
            "share": self.share,
            "interval": [round(limit, 4) for limit in self.interval],
            "confidence": 0.95,
            "held": self.held,
            **self.delays.model_dump(),
            "seed": self.seed,
            "failed_on": self.failed_on,
            "fragile": [
                {field: getattr(slack, field) for field in fields} | {"sentence": _sentence(slack)}
                for slack in self.fragile
            ],
        }


def assess(case: Case, plan: Plan) -> Robustness:
    held = 0
    failed_on: Counter[str] = Counter()
    for arrivals, departures in random_delays(case, plan):
        anywhere = np.zeros(arrivals.shape[1], dtype=bool)
        for place, failed in failures(case, plan, arrivals, departures).items():
            failed_on[place] += int(failed.sum())
            anywhere |= failed
        held += int((~anywhere).sum())
    worst_first = dict((+failed_on).most_common())
    settings = case.settings
    return Robustness(settings.delays, settings.seed, held, worst_first, _fragile(case, plan))


def _fragile(case: Case, plan: Plan) -> tuple[Slack, ...]:
    """The tightest slack of each pair of blocks, unless they are late together as one train."""
    blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}

    def train(name: str | None, kind: str) -> tuple[int, str] | None:
        event = getattr(blocks[name], kind) if name is not None else None
        return (event.time, event.train) if event and event.train else None

    pairs: dict[frozenset[str | None], Slack] = {}
    for slack in slacks(case, plan):
        own = train(slack.block, slack.event)
        if own is None or own != train(slack.other, slack.event):
            pairs.setdefault(frozenset((slack.block, slack.other)), slack)
    return tuple(pairs.values())[:_MOST_PAIRS]


def _sentence(slack: Slack) -> str:
    verb = "arrives" if slack.event == "arrival" else "departs"
    late = f"over {count(slack.minutes, 'minute')} late" if slack.minutes else "late at all"
    effect = {
        "traps": f"it traps {slack.other} on {slack.place}",
        "trapped": f"it is trapped by {slack.other} on {slack.place}",
        "overfills": f"it overfills {slack.place}",
        "misses": f"it comes after it should have left {slack.place}",
    }[slack.effect]
    if slack.effect == "overfills" and slack.other is not None:
        effect += f" together with {slack.other}"
    return f"If {slack.block} {verb} {late}, {effect}."

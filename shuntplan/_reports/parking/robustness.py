"""How well a plan stands up to delays: under random ones, and at its weakest points."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from shuntplan._reports.views.words import count, per_run, percent
from shuntplan._rules.delays.replay import replay_delays
from shuntplan._rules.delays.shares import wilson
from shuntplan._rules.delays.slack import Slack, train_slacks
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.settings import Delays

_MOST_TRAINS = 10


@dataclass(frozen=True)
class Robustness:
    delays: Delays
    seed: int
    held: int  # runs in which the plan holds everywhere
    conflicts_per_run: float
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
            f"delays (95% interval {low:.1%} to {high:.1%}), and has "
            f"{per_run(self.conflicts_per_run)} conflicts per run. The delays are "
            f"{delays.distribution}, on average {delays.arrival_mean:g} min for arrivals and "
            f"{delays.departure_mean:g} min for departures."
        )

    @property
    def fragile_sentences(self) -> list[str]:
        return [_sentence(slack) for slack in self.fragile]

    def as_json(self) -> dict[str, Any]:
        fields = ("block", "event", "minutes", "effect", "other", "place")
        return {
            "share": self.share,
            "conflicts_per_run": self.conflicts_per_run,
            "interval": [round(limit, 4) for limit in self.interval],
            "confidence": 0.95,
            "held": self.held,
            **self.delays.model_dump(),
            "seed": self.seed,
            "failed_on": self.failed_on,
            "fragile": [
                {field: getattr(slack, field) for field in fields}
                | {"train": _number(slack), "sentence": _sentence(slack)}
                for slack in self.fragile
            ],
        }


def assess(case: Case, plan: Plan) -> Robustness:
    settings, runs = case.settings, replay_delays(case, plan)
    fragile = tuple(islice(train_slacks(case, plan).values(), _MOST_TRAINS))
    mean = runs.conflicts / runs.runs
    return Robustness(settings.delays, settings.seed, runs.held, mean, runs.failed_on, fragile)


def _number(slack: Slack) -> str:
    return slack.train.number if slack.train else ""


def _sentence(slack: Slack) -> str:
    verb = "arrives" if slack.event == "arrival" else "departs"
    late = f"over {count(slack.minutes, 'minute')} late" if slack.minutes else "late at all"
    effect = {
        "traps": f"traps {slack.other} on {slack.place}",
        "trapped": f"is trapped by {slack.other} on {slack.place}",
        "overfills": f"overfills {slack.place} together with {slack.other}",
        "misses": f"comes after it should have left {slack.place}",
        "closed": f"is still on {slack.place} when that closes",
    }[slack.effect]
    if number := _number(slack):
        return f"If train {number} {verb} {late}, its block {slack.block} {effect}."
    return f"If {slack.block} {verb} {late}, it {effect}."

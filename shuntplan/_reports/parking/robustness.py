"""How well a plan stands up to delays: under random ones, and at its weakest points."""

from itertools import islice
from typing import Any

from shuntplan._parking.rules.delays import replay_delays
from shuntplan._parking.rules.slack import Slack, train_slacks
from shuntplan._reports.views.runs import DelayedRuns
from shuntplan._reports.views.words import count
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

_MOST_TRAINS = 10


class Robustness(DelayedRuns):
    def __init__(self, case: Case, plan: Plan) -> None:
        runs = replay_delays(case, plan)
        super().__init__(case.settings, runs.held, runs.conflicts)
        self.failed_on = runs.failed_on
        self.fragile = list(islice(train_slacks(case, plan).values(), _MOST_TRAINS))

    @property
    def fragile_sentences(self) -> list[str]:
        return [_sentence(slack) for slack in self.fragile]

    def as_json(self) -> dict[str, Any]:
        fields = ("block", "event", "minutes", "effect", "other", "place")
        return {
            **super().as_json(),
            "failed_on": self.failed_on,
            "fragile": [
                {field: getattr(slack, field) for field in fields}
                | {"train": _number(slack), "sentence": _sentence(slack)}
                for slack in self.fragile
            ],
        }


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

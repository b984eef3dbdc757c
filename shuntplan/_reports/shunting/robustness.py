"""How a shunting plan stands up to delays: which trains leave late, and what holds them up."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from shuntplan._reports.shunting.jobs import Job, duration
from shuntplan._reports.views.runs import DelayedRuns
from shuntplan._reports.views.words import percent
from shuntplan._shunting.rules.precedence import Link, Opening
from shuntplan._shunting.rules.wording import moment
from shuntplan._shunting.timing.delays import LateDeparture, replay_shunting_delays
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan

_MOST_TRAINS = 10
_WAITS_FOR = {
    "block": "block {}",
    "driver": "driver {}",
    "route": "{} to be clear",
    "facility": "{}",
}


@dataclass(frozen=True)
class ChainStep:
    row: int  # of the action in actions.csv, from 1
    sentence: str


@dataclass(frozen=True)
class LateTrain:
    train: str
    blocks: tuple[str, ...]
    time: str
    share: float  # of the runs, those in which the yard makes it late
    mean_seconds: int  # by which, in those runs
    slack_seconds: int | None
    sentence: str
    chain: tuple[ChainStep, ...]


@dataclass(frozen=True)
class Lateness(DelayedRuns):
    departures: tuple[LateTrain, ...]  # all of them, the most often late first
    overruns: tuple[str, ...]

    @property
    def sentence(self) -> str:
        return (
            f"{super().sentence} Later actions wait. A conflict is a departure that the yard "
            "makes late, or work that runs past a shift, past opening hours or into a closure."
        )

    @property
    def worst(self) -> list[LateTrain]:
        return [train for train in self.departures[:_MOST_TRAINS] if train.share]

    @property
    def fragile_sentences(self) -> list[str]:
        return [*(train.sentence for train in self.worst), *self.overruns[:_MOST_TRAINS]]

    def as_json(self) -> dict[str, Any]:
        departures = [asdict(train) for train in self.departures]
        return super().as_json() | {"departures": departures, "overruns": list(self.overruns)}


def assess(case: Case, plan: Plan, jobs: Sequence[Job]) -> Lateness:
    settings, found = case.settings, replay_shunting_delays(case, plan)
    worst_first = sorted(found.departures, key=lambda departure: -departure.late_runs)
    return Lateness(
        *(settings.delays, settings.seed, found.held, found.conflicts / found.runs),
        tuple(_late_train(case, jobs, departure, found.runs) for departure in worst_first),
        tuple(_overrun(case, opening, n / found.runs) for opening, n in found.overruns.items()),
    )


def _late_train(case: Case, jobs: Sequence[Job], late: LateDeparture, runs: int) -> LateTrain:
    action, share, mean = jobs[late.action].action, late.late_runs / runs, round(late.mean_seconds)
    sentence = f"The departure of {_train(case, action)} is late in no run."
    chain: tuple[ChainStep, ...] = ()
    if late.chain:
        head = jobs[late.chain[0].before].action
        cause = f"{'arrival' if head.kind == 'arrive' else 'departure'} of {_train(case, head)}"
        awaited = dict.fromkeys(_awaited(link) for link in late.chain if link.why != "block")
        through = f", through waiting for {', '.join(awaited)}" if awaited else ""
        sentence = (
            f"The departure of {_train(case, action)} is late in {percent(share)} of runs, then by "
            f"{duration(mean)} on average. Most often the delay comes from the {cause}{through}."
        )
        steps = [(late.chain[0].before, "is late")]
        steps += [(link.after, f"waits for {_awaited(link)}") for link in late.chain]
        chain = tuple(
            ChainStep(
                index + 1, f"{moment(case, jobs[index].action.start)}, {jobs[index].text}: {why}"
            )
            for index, why in steps
        )
    time = case.clock.exact(action.start)
    return LateTrain(action.train, action.blocks, time, share, mean, late.slack, sentence, chain)


def _train(case: Case, action: Action) -> str:
    name = f"train {action.train}" if action.train else "+".join(action.blocks)
    return f"{name} at {moment(case, action.start)}"


def _awaited(link: Link) -> str:
    return _WAITS_FOR[link.why].format(link.name)


def _overrun(case: Case, opening: Opening, share: float) -> str:
    what = (
        f"Driver {opening.name} works past the end of the shift"
        if opening.why == "driver"
        else f"{opening.name} is still in use when it closes"
    )
    return f"{what}, at {moment(case, opening.end)}, in {percent(share)} of runs."

"""How a shunting plan stands up to delays: which trains leave late, and what holds them up."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from heapq import nlargest
from typing import Any

from shuntplan._reports.shunting.instructions import duration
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
_OVERRUNS = {
    "driver": "Driver {} works past the end of duty",
    "break": "Driver {} is still at work when the break must begin",
    "stay": "A consist is still on {} when its max_stay runs out",
    "route": "{} is still in use when it must be clear",
    "facility": "{} is still in use when it closes",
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


class Lateness(DelayedRuns):
    """`texts` has each action in words."""

    def __init__(self, case: Case, plan: Plan, texts: Sequence[str]) -> None:
        found = replay_shunting_delays(case, plan)
        super().__init__(case.settings, found.held, found.conflicts)
        worst_first = sorted(found.departures, key=lambda departure: -departure.late_runs)
        self.departures = [_late_train(case, plan.actions, texts, each) for each in worst_first]
        shares = {opening: runs / found.runs for opening, runs in found.overruns.items()}
        self.overruns = {_overrun(case, opening, share): share for opening, share in shares.items()}

    @property
    def sentence(self) -> str:
        return (
            f"{super().sentence} Later actions wait. A conflict is a departure that the yard "
            "makes late, or work that runs past a shift, opening hours or a max_stay, or into a "
            "break, a closure or a passing train."
        )

    @property
    def worst(self) -> list[LateTrain]:
        return [train for train in self.departures[:_MOST_TRAINS] if train.share]

    @property
    def fragile_sentences(self) -> list[str]:
        shares = {train.sentence: train.share for train in self.worst}
        shares |= nlargest(_MOST_TRAINS, self.overruns.items(), key=lambda overrun: overrun[1])
        return sorted(shares, key=shares.__getitem__, reverse=True)

    def as_json(self) -> dict[str, Any]:
        departures = [asdict(train) for train in self.departures]
        return super().as_json() | {"departures": departures, "overruns": list(self.overruns)}


def _late_train(
    case: Case, actions: Sequence[Action], texts: Sequence[str], late: LateDeparture
) -> LateTrain:
    action, mean = actions[late.action], round(late.mean_seconds)
    share = late.late_runs / case.settings.delays.runs
    sentence = f"The departure of {_train(case, action)} is late in no run."
    chain: tuple[ChainStep, ...] = ()
    if late.chain:
        head = actions[late.chain[0].before]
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
            ChainStep(index + 1, f"{moment(case, actions[index].start)}, {texts[index]}: {why}")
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
    what = _OVERRUNS[opening.why].format(opening.name)
    for train in case.passing if opening.why == "route" else ():
        if train.start == opening.end and opening.name in train.uses:
            what = f"{opening.name} is still in use when train {train.train} is due to pass"
    return f"{what}, at {moment(case, opening.end)}, in {percent(share)} of runs."

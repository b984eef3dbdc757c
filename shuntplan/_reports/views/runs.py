"""What the runs under random delays show of either kind of plan."""

from abc import ABC, abstractmethod
from typing import Any

from shuntplan._reports.views.words import count, per_run, percent
from shuntplan._solving.shares import wilson
from shuntplan.model.settings import Settings


class DelayedRuns(ABC):
    """`held` counts the runs with no conflict, and `conflicts` those of all runs."""

    def __init__(self, settings: Settings, held: int, conflicts: int) -> None:
        self.delays, self.seed, self.held = settings.delays, settings.seed, held
        self.share = held / self.delays.runs
        self.interval = wilson(held, self.delays.runs)
        self.conflicts_per_run = conflicts / self.delays.runs

    @property
    @abstractmethod
    def fragile_sentences(self) -> list[str]:
        """The weakest points, worst first."""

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

    def as_json(self) -> dict[str, Any]:
        return {
            "share": self.share,
            "conflicts_per_run": self.conflicts_per_run,
            "interval": [round(limit, 4) for limit in self.interval],
            "confidence": 0.95,
            "held": self.held,
            **self.delays.model_dump(),
            "seed": self.seed,
        }

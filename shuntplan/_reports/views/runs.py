"""What the runs under random delays show of either kind of plan."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from shuntplan._reports.views.words import count, per_run, percent
from shuntplan._solving.shares import wilson
from shuntplan.model.settings import Delays


@dataclass(frozen=True)
class DelayedRuns(ABC):
    delays: Delays
    seed: int
    held: int  # runs with no conflict
    conflicts_per_run: float

    @property
    @abstractmethod
    def fragile_sentences(self) -> list[str]:
        """The weakest points, worst first."""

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

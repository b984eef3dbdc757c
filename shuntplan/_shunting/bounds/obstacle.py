"""What no search can mend, as a sentence and as an inequality that every plan keeps."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from shuntplan._shunting.rules.wording import train_name
from shuntplan._solving.stock import length_of
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.results import Finding
from shuntplan.model.timetable import Block, Event
from shuntplan.model.train import Direction


class Loss(NamedTuple):
    """`empty` is the place in a train that the block's row lists, whoever would have filled it."""

    kind: Literal["unparked", "empty", "undone"]
    block: str
    task: str = ""


@dataclass(frozen=True)
class Obstacle:
    """In every plan, the weights of the losses that it suffers add up to `least` or more."""

    check: Literal["drivers", "capacity", "connections", "length", "tasks"]
    sentence: str
    time: Second
    weights: dict[Loss, int]
    least: int = 1
    # Blocks that it may keep from departing for want of a required task.
    grounded: frozenset[str] = frozenset()

    def explains(self, loss: Loss) -> bool:
        """A lack of time for tasks explains an unparked block only if they are required."""
        by_tasks = self.check == "tasks" and loss.kind != "undone"
        return self.weights.get(loss, 0) > 0 and (not by_tasks or loss.block in self.grounded)

    def finding(self) -> Finding:
        blocks = dict.fromkeys(loss.block for loss, weight in self.weights.items() if weight > 0)
        return Finding(self.check, self.sentence, tuple(blocks), (self.time // 60,))


@dataclass(frozen=True)
class TrainCall:
    """A train at its platform."""

    direction: Direction
    event: Event
    rows: tuple[Block, ...]

    @property
    def length(self) -> Decimal:
        return length_of(self.rows)

    @property
    def name(self) -> str:
        return train_name(self.event.train, self.rows)

    @property
    def verb(self) -> str:
        return "arrives at platform" if self.direction == "in" else "departs from platform"

    def loss(self, row: Block) -> Loss:
        return Loss("unparked" if self.direction == "in" else "empty", row.name)


def train_calls(case: Case) -> list[TrainCall]:
    """In order of time."""
    calls = []
    for train, rows in case.trains.items():
        if event := rows[0].arrival if train.direction == "in" else rows[0].departure:
            calls.append(TrainCall(train.direction, event, rows))
    return sorted(calls, key=lambda call: call.event.at)


def any_row(calls: Iterable[TrainCall]) -> dict[Loss, int]:
    return {call.loss(row): 1 for call in calls for row in call.rows}

"""The blocks that arrive or depart together."""

from dataclasses import dataclass
from typing import Literal

from shuntplan.model.clock import Second
from shuntplan.model.timetable import Block

Direction = Literal["in", "out"]


@dataclass(frozen=True)
class Train:
    """Equal for the rows of one train. A row without a number is a train of its own."""

    direction: Direction
    number: str
    at: Second | None  # None for blocks that stand at the start, or remain at the end
    platform: str = ""  # it tells trains apart only in a yard with a layout
    alone: str = ""  # the row's block, if there is no number

    @classmethod
    def of(cls, block: Block, direction: Direction, by_platform: bool = False) -> "Train":
        event = block.arrival if direction == "in" else block.departure
        if event:
            number, at, place = event.train, event.at, event.platform
        else:
            number = block.start_train if direction == "in" else ""
            at, place = None, block.start_track or ""
        alone = "" if number else block.name
        return cls(direction, number, at, place if by_platform and number else "", alone)

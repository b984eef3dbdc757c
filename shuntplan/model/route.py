"""A way through a layout, driven in one direction."""

from dataclasses import dataclass

from shuntplan.model.plan import End


@dataclass(frozen=True)
class Route:
    source: str
    leave: End
    target: str
    enter: End
    steps: tuple[str, ...]  # as in an action: every end and junction passed
    through: tuple[str, ...]  # the places that must be empty
    seconds: int

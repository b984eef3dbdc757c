"""What is wrong with an input or a plan, as data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Problem:
    code: str  # stable, in kebab-case
    message: str  # names the value
    severity: Severity = "error"
    file: str = ""
    where: str = ""  # a row, a line or a key
    hint: str = ""  # what to do

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.where) if part)
        text = " ".join(part for part in (self.message, self.hint) if part)
        return f"{place}: {text}" if place else text


class InputError(Exception):
    """Something that the user can mend. Shown without a traceback."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

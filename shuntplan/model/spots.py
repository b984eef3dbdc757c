"""Collects the problems of all input files, so that the user sees them at once."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from shuntplan.model import limits
from shuntplan.model.problems import InputError, Problem, Severity


class Unreadable(Exception):
    """A value or file that cannot be read. Whoever knows where it stands reports it."""

    def __init__(self, code: str, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.code, self.message, self.hint = code, message, hint


class Report:
    def __init__(self) -> None:
        self.errors = 0
        self._shown: list[Problem] = []
        self._kinds: Counter[tuple[str, str, str]] = Counter()

    def file(self, path: object) -> "Spot":
        return Spot(self, str(path))

    def add(self, problem: Problem) -> None:
        kind = (problem.file, problem.code, problem.severity)
        self.errors += problem.severity == "error"
        if problem in self._shown:  # a row may be read more than once
            return
        self._kinds[kind] += 1
        if self._kinds[kind] <= limits.PROBLEMS_OF_A_KIND:
            self._shown.append(problem)

    def first_error(self) -> str:
        return next((p.message for p in self._shown if p.severity == "error"), "")

    def finish(self) -> tuple[Problem, ...]:
        """Returns the warnings, or raises the errors."""
        severity: Severity = "error" if self.errors else "warning"
        problems = [problem for problem in self._shown if problem.severity == severity]
        for (file, code, level), count in self._kinds.items():
            if level == severity and (more := count - limits.PROBLEMS_OF_A_KIND) > 0:
                message = f"{more:,} more of the kind {code} are not shown."
                problems.append(Problem("more-problems", message, severity, file))
        if self.errors:
            raise InputError(problems)
        return tuple(problems)


@dataclass(frozen=True)
class Spot:
    """A file, and a row or key in it."""

    report: Report
    file: str
    where: str = ""

    def at(self, where: str) -> "Spot":
        return Spot(self.report, self.file, f"{self.where}, {where}" if self.where else where)

    def error(self, code: str, message: str, hint: str = "") -> None:
        self.report.add(Problem(code, message, "error", self.file, self.where, hint))

    def warn(self, code: str, message: str, hint: str = "") -> None:
        self.report.add(Problem(code, message, "warning", self.file, self.where, hint))

    def refuse(self, reason: Unreadable) -> None:
        self.error(reason.code, reason.message, reason.hint)


# ("moves", index), ("park", block) and so on -> where the override file says it.
Spots = dict[tuple[str, Hashable], Spot]


def quoted(text: str) -> str:
    """A user's value for a message: short, on one line, with no control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def nearest(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {choice.casefold().lstrip("0"): choice for choice in choices}
    wanted = text[: limits.NAME_LENGTH].casefold().lstrip("0")
    if wanted in folded:
        return folded[wanted]
    if len(folded) > limits.PLACES:  # too slow, and among so many a near name means little
        return None
    near = get_close_matches(wanted, folded, n=1, cutoff=cutoff)
    return folded[near[0]] if near else None


def did_you_mean(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Empty if none is near."""
    near = nearest(text, choices, cutoff)
    return f"Did you mean {quoted(near)}?" if near else ""


def suggestion(text: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    return did_you_mean(text, choices) or (f"Choose from {listed(choices)}." if choices else "")

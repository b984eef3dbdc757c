"""How a case came out of a run."""

from dataclasses import dataclass

from shuntplan.model.problems import Problem


@dataclass(frozen=True)
class Outcome:
    """A failed case has no current plan. Any other has every result, made from today's inputs."""

    case: str  # depot/period
    failed: bool = False
    problems: tuple[Problem, ...] = ()  # why it failed
    last_good: str | None = None  # when the old plan in the folder last-good/ was made
    # Set with `failed` if the run left the case out, and it is new or its inputs have changed.
    # Show it as "not planned": nothing is known to be wrong with it.
    pending: bool = False
    made: str | None = None  # when its results or its failure were made, as YYYY-MM-DD HH:MM
    finished: bool = False  # its accepted plan is the record, and it is never planned again

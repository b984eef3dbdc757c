"""`shuntplan.replay`."""

from shuntplan._formats.replayed import replay_file
from shuntplan._interface.loading import Rows, require_case
from shuntplan._interface.result import Result
from shuntplan.model.case import Case
from shuntplan.model.problems import Problem


def replay(case: Case, stays_or_actions: "Rows | Result") -> list[Problem]:
    """The rules that a plan breaks: none if it is valid. Its moves count as pinned.

    The plan is a DataFrame or a file, of actions if the depot has a layout and otherwise of stays.
    Raises InputError if it cannot be read.
    """
    require_case(case)
    rows = stays_or_actions
    if isinstance(rows, Result):
        rows = rows.actions if case.depot.layout else rows.stays
    _, problems = replay_file(case, rows)
    return [problem for problem in problems if problem.severity == "error"]

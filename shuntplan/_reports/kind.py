"""What parking plans and shunting plans each add to the formats that they share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from shuntplan._reports.paper import Paper
from shuntplan._reports.sheet_writer import SheetWriter
from shuntplan._reports.views.report import PlanReport

_Own = TypeVar("_Own", bound=PlanReport)


@dataclass(frozen=True)
class Kind(Generic[_Own]):
    report: type[_Own]
    template: str  # extends plan.html
    page_data: Callable[[_Own], dict[str, Any]]  # for its scripts, beside the shared data
    text: Callable[[Paper, _Own], None]  # the work, in plan.txt
    sheets: Callable[[SheetWriter, _Own], None]  # the first sheets of the workbook
    slips: Callable[[Paper, _Own], None] = lambda paper, report: None  # in both text files

"""What solve chooses from: assignments.parquet, or routes.parquet where the yard has a layout."""

from pathlib import Path

from shuntplan._formats.results.assignments import read_assignments, write_assignments
from shuntplan._parking.rules.assignments import Assignments
from shuntplan.model.case import Case
from shuntplan.model.route import Route

_ASSIGNMENTS, _ROUTES = "assignments.parquet", "routes.parquet"


def write_options(folder: Path, options: Assignments | tuple[Route, ...]) -> None:
    if isinstance(options, Assignments):
        write_assignments(folder / _ASSIGNMENTS, options)
        (folder / _ROUTES).unlink(missing_ok=True)
    else:
        from shuntplan._formats.routes import write_routes

        write_routes(folder / _ROUTES, options)
        (folder / _ASSIGNMENTS).unlink(missing_ok=True)


def read_options(folder: Path, case: Case) -> Assignments | tuple[Route, ...]:
    if case.depot.layout:
        from shuntplan._formats.routes import read_routes

        return read_routes(folder / _ROUTES)
    return read_assignments(folder / _ASSIGNMENTS)

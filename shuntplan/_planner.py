"""Plans a case in memory: shares out its time limit, and picks the engine for its yard.

The workflow runs the three steps as jobs of their own, and `plan` runs them in a row. Engines are
imported late, so that a step does not pay for the libraries of another.
"""

from dataclasses import dataclass

from shuntplan._parking.rules.assignments import Assignments
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis, Cost, Solution
from shuntplan.model.route import Route

Options = Assignments | tuple[Route, ...]  # routes where the yard has a layout

# Of the time limit. Solve gets what analyse leaves of the rest.
_ANALYSE_SHARE, _LISTING_SHARE = 0.8, 0.1


@dataclass(frozen=True)
class Planned:
    analysis: Analysis
    options: Options
    solution: Solution


def cost_of(case: Case, plan: Plan) -> Cost:
    from shuntplan._parking.rules import cost as parking
    from shuntplan._shunting.rules import cost as shunting

    return (shunting if case.depot.layout else parking).cost_of(case, plan)


def prepare(has_layout: bool) -> None:
    """Loads the kernels for that kind of yard, or compiles them at their first use on a machine."""
    if has_layout:
        from shuntplan._shunting.search import compile_search
    else:
        from shuntplan._parking.columns.pricing import compile_pricing
        from shuntplan._parking.search import compile_search

        compile_pricing()
    compile_search()


def plan(case: Case) -> Planned:
    """Raises InputError if no plan is found that keeps all pins."""
    analysis = analyse(case)
    options = list_options(case, analysis)
    return Planned(analysis, options, solve(case, analysis, options))


def analyse(case: Case) -> Analysis:
    """The checks and a bound. Without a layout, also the decisions that turn blocks into stays."""
    seconds = case.settings.time_limit * _ANALYSE_SHARE
    if case.depot.layout:
        from shuntplan._shunting import planning

        return planning.analyse(case, Deadline(seconds))
    from shuntplan._parking.analysis import analyse_parking

    prepare(has_layout=False)
    return analyse_parking(case, Deadline(seconds))


def list_options(case: Case, analysis: Analysis) -> Options:
    """What `solve` chooses from."""
    if case.depot.layout:
        from shuntplan._shunting.routes import list_routes

        return list_routes(case)
    from shuntplan._parking.columns.assignments import list_assignments

    # Small cases are counted even under the shortest time limit; it takes milliseconds.
    seconds = max(case.settings.time_limit, 2) * _LISTING_SHARE
    return list_assignments(case, analysis.plan, analysis.pool, Deadline(seconds))


def solve(case: Case, analysis: Analysis, options: Options) -> Solution:
    """The plan, which has passed the checker, with what is proven of it and its reasons."""
    seconds = case.settings.time_limit - analysis.seconds
    if isinstance(options, Assignments):
        from shuntplan._parking.solution import solve_parking

        seconds -= case.settings.time_limit * _LISTING_SHARE
        return solve_parking(case, analysis, options, Deadline(seconds))
    from shuntplan._shunting import planning

    prepare(has_layout=True)
    return planning.solve(case, analysis, options, Deadline(seconds))

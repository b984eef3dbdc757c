"""Plans a case in memory: shares out its time limit, and picks the engine for its yard.

The workflow runs the three steps as jobs of their own, and `plan` runs them in a row.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from shuntplan._parking.engine import ParkingEngine
from shuntplan._shunting.engine import ShuntingEngine
from shuntplan._solving import pins
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import Engine
from shuntplan.model.case import Case
from shuntplan.model.layout import Route
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis, Cost, Solution
from shuntplan.model.spots import Spot, Spots

if TYPE_CHECKING:
    from shuntplan._parking.rules.assignments import Assignments

Options: TypeAlias = "Assignments | tuple[Route, ...]"  # routes where the yard has a layout

_ENGINES: dict[bool, Engine[Any]] = {False: ParkingEngine(), True: ShuntingEngine()}
_ANALYSE_SHARE = 0.8  # of the time limit; solve gets what analyse and the listing leave


@dataclass(frozen=True)
class Planned:
    analysis: Analysis
    options: Options
    solution: Solution


def _engine(case: Case) -> Engine[Any]:
    return _ENGINES[case.depot.layout is not None]


def cost_of(case: Case, plan: Plan) -> Cost:
    return _engine(case).cost(case, plan)


def prepare(has_layout: bool) -> None:
    """Loads the kernels for that kind of yard, or compiles them at their first use on a machine."""
    _ENGINES[has_layout].prepare()


def check_pins(
    case: Case, rows: Mapping[str, Spot], spots: Spots, reported: Collection[str], freeze: bool
) -> Case:
    """Reports all that is wrong with the pins without a search, and times `early` and `late` moves.

    Leaves out the blocks in `reported`, whose pins are known to be wrong or incomplete. `freeze`
    says that the timetable and the accepted plan were read whole, so that a freeze can be judged.
    """
    return pins.check_pins(_engine(case), case, rows, spots, set(reported), freeze)


def plan(case: Case) -> Planned:
    """Raises InputError if no plan is found that keeps all pins."""
    analysis = analyse(case)
    options = list_options(case, analysis)
    return Planned(analysis, options, solve(case, analysis, options))


def analyse(case: Case) -> Analysis:
    """The checks and a bound. Without a layout, also the decisions that turn blocks into stays."""
    return _engine(case).analyse(case, case.settings.time_limit * _ANALYSE_SHARE)


def list_options(case: Case, analysis: Analysis) -> Options:
    """What `solve` chooses from."""
    engine = _engine(case)
    # Small cases are counted even under the shortest time limit; it takes milliseconds.
    seconds = max(case.settings.time_limit, 2) * engine.listing_share
    return engine.options(case, analysis, Deadline(seconds))


def solve(case: Case, analysis: Analysis, options: Options) -> Solution:
    """The plan, which has passed the checker, with what is proven of it and its reasons."""
    engine = _engine(case)
    seconds = case.settings.time_limit * (1 - engine.listing_share) - analysis.seconds
    return engine.solve(case, analysis, options, seconds)

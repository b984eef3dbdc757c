"""The shunting search, and one run of its kernel, on a case in memory."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search import compile_search, drafts, recipes, search
from shuntplan._shunting.search.encoding.period import PeriodTables
from shuntplan._shunting.search.encoding.yard import YardTables
from shuntplan._shunting.search.kernel.replay.state import CODES
from shuntplan._shunting.search.periods import NO_SEAM, Period, first_carryover
from shuntplan._shunting.search.runs import Annealer, way_pool
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted
from shuntplan.model.results import Bound

NO_BOUND = Bound(Decimal(0), Decimal(0))


def searched(case, **options):
    actions = next(search(case, list_routes(case), Deadline(600), NO_BOUND, **options).plans)
    assert [str(p) for p in check_actions(case, actions) if p.severity == "error"] == []
    return plan_from_actions(case, actions)


def is_complete(plan):
    return not (plan.unparked or plan.undone)


def accepting(case, plan, blocks=None, **pins):
    accepted = Accepted(case.blocks, plan, {block.name: block.name for block in case.blocks})
    changed = {"blocks": blocks or case.blocks, "pins": replace(case.pins, **pins)}
    return replace(case, accepted=accepted, **changed)


def loaded(case, actions, recipe=recipes.MEND, seed=0):
    """A run that has these actions as its list of jobs, whether or not they are valid."""
    compile_search()
    plan = plan_from_actions(case, actions)
    case, (start, end) = accepting(case, plan), case.horizon
    yard = YardTables(case, list_routes(case), actions)
    period = Period(start, NO_SEAM, end)
    tables = PeriodTables(yard, period, first_carryover(case, (), start), actions)
    annealer, draft = Annealer(tables, way_pool(yard), seed), drafts.as_accepted(tables)
    annealer.use(recipe)
    annealer.remember_accepted(draft)
    annealer.load(replace(draft, unparked=[b.name in plan.unparked for b in tables.blocks]))
    return annealer


def replayed(annealer):
    return annealer.record(annealer.in_hand())[0]


def violations(annealer):
    masks = [job.trace.violations for job in annealer.in_hand().jobs]
    return {code for bit, code in enumerate(CODES) if any(mask >> bit & 1 for mask in masks)}


def unordered(actions):
    """Neither the order of equal seconds nor that of a consist's blocks means anything."""
    return Counter(replace(action, blocks=tuple(sorted(action.blocks))) for action in actions)

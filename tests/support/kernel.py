"""The shunting search, and one run of its kernel, on a case in memory."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search import compile_search, initial, recipes, search
from shuntplan._shunting.search.annealer import Annealer, way_pool
from shuntplan._shunting.search.encoding.period import KINDS, PeriodTables
from shuntplan._shunting.search.encoding.yard import YardTables
from shuntplan._shunting.search.kernel.data import NONE
from shuntplan._shunting.search.kernel.replay.state import CODES
from shuntplan._shunting.search.periods import NO_SEAM, Period, first_carryover
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted
from shuntplan.model.results import Bound

NO_BOUND = Bound(Decimal(0), Decimal(0))


def searched(case, **options):
    actions = next(search(case, list_routes(case), Deadline(600), NO_BOUND, **options))
    assert [str(p) for p in check_actions(case, actions) if p.severity == "error"] == []
    return plan_from_actions(case, actions)


def is_complete(plan):
    return not (plan.unparked or plan.undone)


def accepting(case, plan, blocks=None, **pins):
    accepted = Accepted(case.blocks, plan, {block.name: block.name for block in case.blocks})
    changed = {"blocks": blocks or case.blocks, "pins": replace(case.pins, **pins)}
    return replace(case, accepted=accepted, **changed)


def _annealer(case, actions, recipe):
    compile_search()
    start, end = case.horizon
    yard = YardTables(case, list_routes(case), actions)
    period = Period(start, NO_SEAM, end)
    tables = PeriodTables(yard, period, first_carryover(case, (), start), actions)
    annealer = Annealer(tables, way_pool(yard), 0)
    annealer.use(recipe)
    return annealer


def listed(case, *rows, unparked=(), recipe=recipes.COMPLETE):
    """A run with these jobs. A row is "kind blocks [track]", and a track is entered by end A."""
    annealer, jobs = _annealer(case, (), recipe), []
    period = annealer.period
    for row in (*rows, "finish"):
        kind, *more = row.split()
        blocks = [period.numbers[name] for names in more[:1] for name in names.split("+")]
        job = initial.new_job((*KINDS, "finish").index(kind), blocks, 0)
        if kind in ("arrive", "depart", "finish"):
            job.train = sum(earlier.train != NONE for earlier in jobs)
        for track in more[1:]:
            job.target = period.yard.end(track, "A")
        jobs.append(job)
    annealer.load(initial.Candidate(jobs, [block.name in unparked for block in period.blocks]))
    return annealer


def rows_of(annealer):
    """The list in hand, spelt as `listed` takes it."""
    period = annealer.period
    return [
        " ".join(
            [
                KINDS[job.kind],
                "+".join(period.blocks[block].name for block in initial.blocks_of(job)),
                *([period.yard.place_names[job.target >> 1]] if job.target >= 0 else []),
            ]
        )
        for job in annealer.in_hand().jobs[:-1]
    ]


def loaded(case, actions):
    """A run that has these actions as its accepted jobs, and as its list."""
    plan = plan_from_actions(case, actions)
    annealer = _annealer(accepting(case, plan), actions, recipes.MEND)
    candidate = initial.as_accepted(tables := annealer.period)
    annealer.remember_accepted(candidate)
    annealer.load(replace(candidate, unparked=[b.name in plan.unparked for b in tables.blocks]))
    return annealer


def replayed(annealer):
    return sorted(annealer.record(annealer.in_hand())[0], key=lambda action: action.start)


def violations(annealer):
    masks = [job.trace.violations for job in annealer.in_hand().jobs]
    return {code for bit, code in enumerate(CODES) if any(mask >> bit & 1 for mask in masks)}


def unordered(actions):
    """Neither the order of equal seconds nor that of a consist's blocks means anything."""
    return Counter(replace(action, blocks=tuple(sorted(action.blocks))) for action in actions)

"""Overrides that would park more or move less. Each is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.bounds.arguments import Arguments
from shuntplan._engine.parking.search import Search
from shuntplan._rules.cost import automatic_moves, cost_of
from shuntplan._rules.overrides import to_yaml
from shuntplan._rules.reach import parking_platforms
from shuntplan._rules.remedies import helps
from shuntplan._rules.wording import counted, listing
from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, hours_and_minutes
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError
from shuntplan.model.results import Remedy
from shuntplan.model.settings import NightWindow

_SHARE = 0.12  # of the case's budget, for each try
_WORK_PER_BLOCK = 1_000_000
_MOST_REOPENED = 3


@dataclass(frozen=True)
class _Idea:
    words: str
    keys: dict[str, Any]
    case: Case


def try_remedies(case: Case, plan: Plan, deadline: Deadline) -> tuple[list[Remedy], Plan | None]:
    """Also returns the plan with automatic decisions, if that was one of the tries."""
    loss, moves = cost_of(case, plan).unparked, len(automatic_moves(case, plan))
    ideas = list(_for_unparked(case)) if plan.unparked else []
    if (loss or moves) and case.settings.matching == "fixed":
        ideas.append(_idea(case, "", matching="free"))
    remedies, fuller = [], None
    night_is_long_enough = False
    for idea in ideas:
        longer_night = "night_window" in idea.keys
        tried = None if longer_night and night_is_long_enough else _try(idea.case, deadline)
        if tried is None:
            continue
        night_is_long_enough |= longer_night and not tried.unparked
        if "automatic" in idea.keys:
            fuller = tried
        if "matching" in idea.keys:
            if tried.departures != case.pins.departures:
                remedies.append(_remedy(_exchanges(idea, tried), tried))
        elif cost_of(idea.case, tried).unparked < loss:
            remedies.append(_remedy(idea, tried))
    return [remedy for remedy in remedies if helps(case, remedy, plan)], fuller


def _for_unparked(case: Case) -> Iterator[_Idea]:
    settings = case.settings
    if not settings.automatic:
        yield _idea(case, "Automatic decisions", automatic=True)
    elif parking_platforms(case):
        night = settings.night_window
        for longer in (90, 240):
            if (night.end - night.start) % DAY + 2 * longer < DAY:
                start, end = (night.start - longer) % DAY, (night.end + longer) % DAY
                times = {"from": hours_and_minutes(start), "to": hours_and_minutes(end)}
                window = NightWindow(start=start, end=end)
                words = f"A night window from {times['from']} to {times['to']}"
                yield replace(_idea(case, words, night_window=window), keys={"night_window": times})
    if settings.automatic and case.drivers == 1:
        yield _idea(case, "A second driver", drivers=2)
    closed, text = case.pins.closed, case.clock.text
    for place in list(dict.fromkeys(closure.place for closure in closed))[:_MOST_REOPENED]:
        rest = tuple(closure for closure in closed if closure.place != place)
        spans = ({"track": c.place, "from": text(c.start), "to": text(c.end)} for c in rest)
        keys = {"closed": [{key: value for key, value in s.items() if value} for s in spans]}
        yield _Idea(f"Reopening {place}", keys, replace(case, pins=replace(case.pins, closed=rest)))


def _idea(case: Case, words: str, **settings: Any) -> _Idea:
    return _Idea(words, settings, replace(case, settings=case.settings.model_copy(update=settings)))


def _try(case: Case, deadline: Deadline) -> Plan | None:
    if deadline.passed():
        return None
    if any(move.asked for move in case.pins.moves):
        from shuntplan._formats.overrides.move_times import settle_move_times

        try:
            case = settle_move_times(case)
        except InputError:
            return None
    target = Arguments(case).target
    search = Search(case, deadline, _SHARE)
    search.park(target)
    search.improve(target, _WORK_PER_BLOCK * len(case.blocks))
    plan = search.plan()
    return None if any(p.severity == "error" for p in check_plan(case, plan)) else plan


def _exchanges(idea: _Idea, tried: Plan) -> _Idea:
    """Offered as pins, so that the planner gets these exchanges and no others."""
    words = f"Exchanging the departures of {listing(tried.departures, 'block')}"
    return _Idea(words, {"departures": tried.departures}, idea.case)


def _remedy(idea: _Idea, tried: Plan) -> Remedy:
    moves = len(automatic_moves(idea.case, tried))
    left = f"{listing(tried.unparked, 'block')} left unparked"
    effect = left if tried.unparked else "every block is parked"
    sentence = f"{idea.words}: {effect}, with {counted(moves, 'automatic move')}."
    return Remedy(sentence, to_yaml(idea.keys), tried.unparked, moves)

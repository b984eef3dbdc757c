"""Overrides that would park more or move less. Each is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from shuntplan._parking.rules.cost import automatic_moves, cost_of
from shuntplan._parking.rules.promises import helps, promise
from shuntplan._parking.trials import Idea, Trials
from shuntplan._solving.reach import parking_platforms
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import DAY, hours_and_minutes
from shuntplan.model.plan import Plan
from shuntplan.model.results import Remedy
from shuntplan.model.settings import NightWindow

_MOST_REOPENED = 3
_LONGER_NIGHTS = (90, 240)  # minutes, at each end


def try_remedies(trials: Trials, plan: Plan) -> tuple[Remedy, ...]:
    case, remedies = trials.case, []
    loss = cost_of(case, plan).unparked
    for ideas in _for_unparked(case) if plan.unparked else ():
        for idea in ideas:
            tried = trials.plan_with(idea)
            if tried and cost_of(idea.case, tried).unparked < loss:
                remedies.append(_remedy(idea, tried))
                if not tried.unparked:
                    break
    if (loss or automatic_moves(case, plan)) and case.settings.matching == "fixed":
        remedies += _exchanges(trials, plan)
    return tuple(remedy for remedy in remedies if helps(case, remedy, plan))


def _for_unparked(case: Case) -> Iterator[list[Idea]]:
    """Each list goes from the mildest idea of a kind to the boldest."""
    if not case.settings.automatic:
        yield [Idea(case).setting("Automatic decisions", automatic=True)]
    elif parking_platforms(case):
        yield list(_longer_nights(case))
    if case.settings.automatic and case.drivers == 1:
        yield [Idea(case).setting("A second driver", drivers=2)]
    places = dict.fromkeys(closure.place for closure in case.pins.closed)
    yield from ([_reopening(case, place)] for place in list(places)[:_MOST_REOPENED])


def _longer_nights(case: Case) -> Iterator[Idea]:
    night = case.settings.night_window
    for longer in _LONGER_NIGHTS:
        if (night.end - night.start) % DAY + 2 * longer < DAY:
            start, end = (night.start - longer) % DAY, (night.end + longer) % DAY
            times = {"from": hours_and_minutes(start), "to": hours_and_minutes(end)}
            words = f"A night window from {times['from']} to {times['to']}"
            idea = Idea(case).setting(words, night_window=NightWindow(start=start, end=end))
            yield replace(idea, keys={"night_window": times})


def _reopening(case: Case, place: str) -> Idea:
    closed, text = case.pins.closed, case.clock.text
    entries: Any = case.pins.other_keys.get("closed")  # as typed, so that the others stay so
    if not isinstance(entries, list) or len(entries) != len(closed):
        spans = ({"track": c.place, "from": text(c.start), "to": text(c.end)} for c in closed)
        entries = [{key: value for key, value in span.items() if value} for span in spans]
    kept = [index for index, closure in enumerate(closed) if closure.place != place]
    pins = replace(case.pins, closed=tuple(closed[index] for index in kept))
    keys = {"closed": [entries[index] for index in kept]}
    return Idea(replace(case, pins=pins), f"Reopening {place}", keys)


def _exchanges(trials: Trials, plan: Plan) -> list[Remedy]:
    """Offered as pins, which give these exchanges and no others, if the pins do as well."""
    case = trials.case
    free = Idea(case).setting("Free matching", matching="free")
    found = trials.plan_with(free)
    if not found or found.departures == case.pins.departures:
        return []
    freely = _remedy(free, found)
    if not helps(case, freely, plan):
        return []
    words = f"Exchanging the departures of {listing(found.departures, 'block')}"
    pinned = Idea(case, words).pinning(Pins(departures=found.departures))
    tried = trials.plan_with(pinned)
    if tried and cost_of(pinned.case, tried).unparked <= cost_of(free.case, found).unparked:
        return [remedy if helps(case, remedy := _remedy(pinned, tried), plan) else freely]
    return [freely]


def _remedy(idea: Idea, tried: Plan) -> Remedy:
    cost, moves = cost_of(idea.case, tried), len(automatic_moves(idea.case, tried))
    sentence = f"{idea.words}: {promise(idea.case, cost)}."
    return Remedy(sentence, idea.yaml, tried.unparked, moves, cost=cost.total)

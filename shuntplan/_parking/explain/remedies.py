"""Overrides that would park more or move less. Each is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from shuntplan._parking.explain.trials import Trials
from shuntplan._parking.rules.cost import automatic_moves, cost_of
from shuntplan._solving.costs import loss_of, most_unparked
from shuntplan._solving.reach import parking_platforms
from shuntplan._solving.remedies import Idea, reopenings
from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import DAY, hours_and_minutes
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.model.results import Cost, Remedy
from shuntplan.model.settings import NightWindow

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
    may_save_moves = automatic_moves(case, plan) and not case.ahead
    if (loss or may_save_moves) and case.settings.matching == "fixed":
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
    yield from ([idea] for idea in reopenings(case))


def _longer_nights(case: Case) -> Iterator[Idea]:
    night = case.settings.night_window
    for longer in _LONGER_NIGHTS:
        if (night.end - night.start) % DAY + 2 * longer < DAY:
            start, end = (night.start - longer) % DAY, (night.end + longer) % DAY
            times = {"from": hours_and_minutes(start), "to": hours_and_minutes(end)}
            words = f"A night window from {times['from']} to {times['to']}"
            idea = Idea(case).setting(words, night_window=NightWindow(start=start, end=end))
            yield replace(idea, keys={"night_window": times})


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


def helps(case: Case, remedy: Remedy, plan: Plan) -> bool:
    """It must park more blocks or save moves. Leaving a cheaper block unparked is not enough."""
    loss = sum((loss_of(case, case.by_name[name]) for name in remedy.unparked), Decimal(0))
    cost = cost_of(case, plan)
    now = len(plan.unparked), len(automatic_moves(case, plan))
    better = (loss, remedy.cost or 0) < (cost.unparked, cost.total)
    return better and (len(remedy.unparked), remedy.moves) < now


def promise(case: Case, tried: Cost) -> str:
    """What holds for every plan that ranks no worse than the one that was tried."""
    total = f"the cost is at most {amount(tried.total)}"
    # A trial does not look into the next period, for whose sake a rerun may spend more.
    if not tried.unparked:
        return "every block is parked" + ("" if case.ahead else f", and {total}")
    most = most_unparked(case, tried.unparked)
    left = f"at most {counted(most, 'block')} {'is' if most == 1 else 'are'} left unparked"
    return left if case.ahead else f"{left}; {total}, or else still less is unparked"

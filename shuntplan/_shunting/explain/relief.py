"""Overrides that would give a yard more to work with, each with the case that it makes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shuntplan._shunting.rules.durations import layout_of
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case, PinnedTask
from shuntplan.model.clock import DAY_SECONDS, hours_and_minutes
from shuntplan.model.layout import Hours, Shift
from shuntplan.model.plan import Undone

_MOST_DRIVERS = 64  # that the settings allow
_LONGER = 2 * 3600  # at each end of a shift or of opening hours
_MOST_REOPENED = 3


@dataclass(frozen=True)
class Relief:
    words: str
    keys: dict[str, Any]
    case: Case


def with_layout(case: Case, **changes: Any) -> Case:
    return replace(case, depot=replace(case.depot, layout=replace(layout_of(case), **changes)))


def _with_setting(case: Case, words: str, **settings: Any) -> Relief:
    return Relief(
        words, settings, replace(case, settings=case.settings.model_copy(update=settings))
    )


def one_more_driver(case: Case) -> Iterator[Relief]:
    if len(case.roster) >= _MOST_DRIVERS:
        return
    if not any(case.roster.values()):
        yield _with_setting(case, "One more driver", drivers=len(case.roster) + 1)
        return
    times = [train.at for train in case.trains if train.at is not None] or case.horizon
    start, end = (min(times) // 3600 - 1) * 3600, (max(times) // 3600 + 1) * 3600
    hours = _hours(start, end)
    taken = {name.casefold() for name in case.roster}
    names = ("extra", *(f"extra {n}" for n in range(2, _MOST_DRIVERS + 2)))
    name = next(name for name in names if name not in taken)
    yield _with_shifts(case, f"One more driver, on a shift of {_text(hours)}", {name: hours})


def longer_shifts(case: Case) -> Iterator[Relief]:
    shifts = {name: _longer(h) for name, h in case.roster.items() if h and h.seconds < DAY_SECONDS}
    if shifts:
        yield _with_shifts(case, "Shifts up to two hours longer at each end", shifts)


def _with_shifts(case: Case, words: str, changed: dict[str, Hours]) -> Relief:
    crew = layout_of(case).crew
    shifts = crew.shifts | {name: Shift(h.start, h.end) for name, h in changed.items()}
    keys = {"shifts": {name: _text(hours) for name, hours in changed.items()}}
    crew = replace(crew, drivers=len(shifts), shifts=shifts)
    return Relief(words, keys, with_layout(case, crew=crew))


def longer_opening(case: Case, undone: Sequence[Undone]) -> Iterator[Relief]:
    """A little longer, then always, for the facilities that offer what is undone."""
    facilities, tasks = layout_of(case).facilities, {each.task for each in undone}
    now = {
        name: f.open[0] for name, f in facilities.items() if f.open and tasks.intersection(f.tasks)
    }
    longer = {name: _longer(hours) for name, hours in now.items()}
    options: list[dict[str, Hours | None]] = [dict.fromkeys(now)] if now else []
    if now and all(hours.seconds < DAY_SECONDS for hours in longer.values()):
        options.insert(0, dict(longer))
    for option in options:
        texts = {name: _text(hours) if hours else "always" for name, hours in option.items()}
        opened = {
            name: replace(facilities[name], open=(hours,) if hours else ())
            for name, hours in option.items()
        }
        words = f"Opening {listing(f'{name} {text}' for name, text in texts.items())}"
        yield Relief(words, {"open": texts}, with_layout(case, facilities=facilities | opened))


def reopenings(case: Case) -> Iterator[Relief]:
    closed, text, junctions = case.pins.closed, case.clock.text, layout_of(case).junctions
    for name in list(dict.fromkeys(closure.place for closure in closed))[:_MOST_REOPENED]:
        rest, entries = tuple(closure for closure in closed if closure.place != name), []
        for closure in rest:
            way = "junction" if closure.place in junctions else "track"
            entry = {"facility" if closure.facility else way: closure.place}
            entry |= {"from": text(closure.start), "to": text(closure.end)}
            entries.append({key: value for key, value in entry.items() if value})
        opened = replace(case, pins=replace(case.pins, closed=rest))
        yield Relief(f"Reopening {name}", {"closed": entries}, opened)


def free_matching(case: Case) -> Iterator[Relief]:
    if case.settings.matching == "fixed":
        yield _with_setting(case, "Free matching", matching="free")


def leaving_out(case: Case, undone: Sequence[Undone]) -> Relief:
    skipped = [PinnedTask(each.block, each.task, skip=True) for each in undone]
    keys = {"tasks": [{"block": pin.block, "task": pin.task, "skip": True} for pin in skipped]}
    words = f"Leaving out {listing(f'{pin.task} of block {pin.block}' for pin in skipped)}"
    pins = replace(case.pins, tasks=(*case.pins.tasks, *skipped))
    return Relief(words, keys, replace(case, pins=pins))


def _hours(start: int, end: int) -> Hours:
    """All day, if the span is that long."""
    return Hours(start % DAY_SECONDS, min(end, start + DAY_SECONDS) % DAY_SECONDS)


def _longer(hours: Hours) -> Hours:
    more = min(_LONGER, (DAY_SECONDS - hours.seconds) // 120 * 60)
    return _hours(hours.start - more, hours.start + hours.seconds + more)


def _text(hours: Hours) -> str:
    return f"{hours_and_minutes(hours.start // 60)}-{hours_and_minutes(hours.end // 60)}"

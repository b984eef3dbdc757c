"""Overrides that would give a yard more to work with, each with the case that it makes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from shuntplan._shunting.rules.calendar import driver_spells
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._solving.remedies import Idea
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case, PinnedTask
from shuntplan.model.clock import DAY_SECONDS, WEEKDAYS, Second, hours_and_minutes
from shuntplan.model.layout import Hours, Shift
from shuntplan.model.plan import Undone

_MOST_DRIVERS = 64  # that the settings allow
_LONGER = 2 * 3600  # at each end of a shift or of opening hours

_Hours = TypeVar("_Hours", bound=Hours)


def with_layout(case: Case, **changes: Any) -> Case:
    return replace(case, depot=replace(case.depot, layout=replace(layout_of(case), **changes)))


def with_shifts(case: Case, shifts: dict[str, Shift]) -> Case:
    return with_layout(case, crew=replace(layout_of(case).crew, drivers=len(shifts), shifts=shifts))


def one_more_driver(case: Case, needed: Sequence[Second] = ()) -> Iterator[Idea]:
    """Where shifts have breaks or days, on the shift that has most of the `needed` times."""
    if len(case.roster) >= _MOST_DRIVERS:
        return
    shifts = {name: shift for name, shift in case.roster.items() if shift}
    if not shifts:
        yield Idea(case).setting("One more driver", drivers=len(case.roster) + 1)
        return
    times = [train.at for train in case.trains if train.at is not None] or case.horizon

    def covered(name: str) -> int:
        spells = driver_spells(case, name)
        return sum(start <= time <= end for start, end in spells for time in needed or times)

    if any(shift.break_seconds or shift.days for shift in shifts.values()):
        extra = shifts[max(shifts, key=covered)]
    else:
        start = (case.clock.shown(min(times)) // 3600 - 1) * 3600
        end = min((case.clock.shown(max(times)) // 3600 + 1) * 3600, start + DAY_SECONDS)
        extra = Shift(start % DAY_SECONDS, end % DAY_SECONDS)
    taken = {name.casefold() for name in shifts}
    names = ("extra", *(f"extra {n}" for n in range(2, _MOST_DRIVERS + 2)))
    name = next(name for name in names if name not in taken)
    words = f"One more driver, on a shift of {_text(extra)}"
    yield Idea(with_shifts(case, shifts | {name: extra}), words, {"shifts": {name: _entry(extra)}})


def longer_shifts(case: Case) -> Iterator[Idea]:
    """New hours leave a shift its break and its days."""
    shifts = {name: shift for name, shift in case.roster.items() if shift}
    longer = {name: _longer(s, s.days is not None) for name, s in shifts.items()}
    if changed := {name: _text(s) for name, s in longer.items() if s != shifts[name]}:
        words = "Shifts up to two hours longer at each end"
        yield Idea(with_shifts(case, longer), words, {"shifts": changed})


def longer_opening(case: Case, tasks: Collection[str]) -> Iterator[Idea]:
    """A little longer, then always, for the facilities that offer these tasks."""
    facilities = layout_of(case).facilities
    now = {name: f.open for name, f in facilities.items() if f.open and {*tasks} & {*f.tasks}}
    longer = {name: tuple(dict.fromkeys(map(_longer, hours))) for name, hours in now.items()}
    options: list[dict[str, tuple[Hours, ...]]] = [dict.fromkeys(now, ())] if now else []
    if now and all(each.seconds < DAY_SECONDS for hours in longer.values() for each in hours):
        options.insert(0, longer)
    for option in options:
        texts = {name: [*map(_text, hours)] or ["always"] for name, hours in option.items()}
        opened = {name: replace(facilities[name], open=hours) for name, hours in option.items()}
        words = f"Opening {listing(f'{name} {listing(text)}' for name, text in texts.items())}"
        keys = {"open": {name: text if text[1:] else text[0] for name, text in texts.items()}}
        yield Idea(with_layout(case, facilities=facilities | opened), words, keys)


def free_matching(case: Case) -> Iterator[Idea]:
    if case.settings.matching == "fixed":
        yield Idea(case).setting("Free matching", matching="free")


def leaving_out(case: Case, undone: Sequence[Undone]) -> Idea:
    skipped = [PinnedTask(each.block, each.task, skip=True) for each in undone]
    keys = {"tasks": [{"block": pin.block, "task": pin.task, "skip": True} for pin in skipped]}
    words = f"Leaving out {listing(f'{pin.task} of block {pin.block}' for pin in skipped)}"
    pins = replace(case.pins, tasks=(*case.pins.tasks, *skipped))
    return Idea(replace(case, pins=pins), words, keys)


def _longer(hours: _Hours, same_day: bool = False) -> _Hours:
    more = min(_LONGER, (DAY_SECONDS - hours.seconds) // 120 * 60)
    start = max(0, hours.start - more) if same_day else (hours.start - more) % DAY_SECONDS
    return replace(hours, start=start, end=(hours.end + more) % DAY_SECONDS) if more else hours


def _entry(shift: Shift) -> str | dict[str, Any]:
    keys = {
        "break": shift.break_seconds // 60,
        "break_within": shift.break_within and _text(shift.break_within),
        "days": shift.days and [WEEKDAYS[day] for day in sorted(shift.days)],
    }
    given = {key: value for key, value in keys.items() if value}
    return {"hours": _text(shift), **given} if given else _text(shift)


def _text(hours: Hours) -> str:
    """With the seconds, if there are any."""
    times = (divmod(second, 60) for second in (hours.start, hours.end))
    return "-".join(
        hours_and_minutes(minute) + f":{past:02}" * (past > 0) for minute, past in times
    )

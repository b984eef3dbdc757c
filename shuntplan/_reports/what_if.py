"""What a what-if file changes, in words. Two cases are compared, so only what counts is said."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from shuntplan._formats.layers import LISTS, PIN_KEYS
from shuntplan._reports.views.words import count
from shuntplan._solving.overrides import pin_keys
from shuntplan.model.case import Case, Closure
from shuntplan.model.clock import ALWAYS, FOREVER, WEEKDAYS, hours_and_minutes
from shuntplan.model.depot import amount
from shuntplan.model.layout import Hours, Layout, Section, Shift
from shuntplan.model.spots import listed

Values = dict[str, Any]  # by the keys of depot.yaml
Parts = dict[tuple[str, str], Values]  # by kind and name

_SAID_OTHERWISE = ("closed", "shifts", "open", "late")


def changes(base: Case, asked: Case) -> list[str]:
    """Empty if the two are the same case."""
    was, now = _decisions(base), _decisions(asked)
    return [
        *_depot(_parts(base), _parts(asked)),
        *_drivers(base, asked),
        *(_closure(asked, c, True) for c in asked.pins.closed if c not in base.pins.closed),
        *(_closure(base, c, False) for c in base.pins.closed if c not in asked.pins.closed),
        *_trains(base, asked),
        *(f"The setting {text}." for text in _differences(_settings(base), _settings(asked))),
        *(f"The decision {d} is added." for d in now if d not in was),
        *(f"The decision {d} is dropped." for d in was if d not in now),
    ]


def _depot(was: Parts, now: Parts) -> Iterator[str]:
    alike = defaultdict(list)
    for kind, name in was | now:
        old, new = was.get((kind, name)), now.get((kind, name))
        if new is None:
            yield f"{kind} {name} is removed."
        elif old is None:
            main = [f"{key} {_text(new[key])}" for key in ("hours", "capacity") if key in new]
            yield ", with ".join([f"{kind} {name} is added", *main]) + "."
        elif differences := "; ".join(_differences(old, new)):
            alike[kind, differences].append(name)
    for (kind, differences), names in alike.items():
        kinds = f"{kind}s".replace("tys", "ties") if names[1:] else kind
        yield f"{kinds} {listed(names)}".strip() + f": {differences}."


def _differences(old: Values, new: Values) -> list[str]:
    changed = (key for key in new if old.get(key) != new[key])
    return [f"{key} is {_text(new[key])}, not {_text(old.get(key))}" for key in changed]


def _parts(case: Case) -> Parts:
    depot, parts = case.depot, Parts()
    for name, platform in depot.platforms.items():
        parts["Platform", name] = {"capacity": platform.capacity}
    for name, track in depot.tracks.items():
        parts["Track", name] = asdict(track) | {
            "types": "any" if track.types is None else track.types
        }
    if layout := depot.layout:
        for name, section in layout.sections.items():
            kind = "Track" if name in depot.tracks else "Platform"
            parts[kind, name] |= _section(section) | (
                {"length": section.length} if section.line else {}
            )
        parts |= _layout(layout)
        parts |= {("Shift", name): _shift(shift) for name, shift in case.roster.items() if shift}
    return parts


def _section(section: Section) -> Values:
    same = ("seconds", "parking", "reversing", "line", "electrified", "shunting", "at")
    return {key: getattr(section, key) for key in same} | {
        "direction": {"A": "A-B", "B": "B-A", None: "both ways"}[section.entry],
        "max_stay": section.max_stay and section.max_stay // 60,
    }


def _layout(layout: Layout) -> Parts:
    parts: Parts = {
        ("Timing", ""): {"headway": layout.headway},
        ("Crew", ""): {"walk": layout.crew.walk, "walk_speed": layout.crew.walk_speed},
    }
    for name, j in layout.junctions.items():
        parts["Junction", name] = {"A": j.a, "B": j.b, "seconds": j.seconds, "crossing": j.crossing}
    for name, kind in layout.types.items():
        parts["Type", name] = asdict(kind)
    for name, facility in layout.facilities.items():
        parts["Facility", name] = asdict(facility) | {"open": facility.open or "always"}
        parts |= {("Task", task): asdict(layout.rule_of(task)) for task in facility.tasks}
    return parts


def _shift(shift: Shift) -> Values:
    return {
        "hours": Hours(shift.start, shift.end),
        "days": [WEEKDAYS[day] for day in sorted(shift.days)] if shift.days else "daily",
        "break": shift.break_seconds // 60,
        "break_within": shift.break_within,
    }


def _drivers(base: Case, asked: Case) -> Iterator[str]:
    """Shifts add to those that are there, which is easily missed."""
    if asked.drivers != base.drivers:
        names = [name for kind, name in _parts(asked) if kind == "Shift"]
        shifts = f": {listed(names)}" if names else ""
        yield f"The number of drivers is {asked.drivers}, not {base.drivers}{shifts}."


def _closure(case: Case, closure: Closure, added: bool) -> str:
    what = f"The link {closure.link} of {closure.place}" if closure.link else closure.place
    if (closure.start, closure.end) == (ALWAYS, FOREVER):
        return f"{what} is {'removed from use throughout' if added else 'no longer closed'}."
    span = f"from {case.clock.short(closure.start)} to {case.clock.short(closure.end)}"
    return f"{what} is {'closed' if added else 'no longer closed'} {span}."


def _trains(base: Case, asked: Case) -> Iterator[str]:
    moved: defaultdict[int, dict[str, None]] = defaultdict(dict)
    before, after = ({e for block in case.blocks for e in block.events} for case in (base, asked))
    for block in asked.blocks:
        old = base.by_name.get(block.name, block)
        for side in ("arrival", "departure"):
            was, now = getattr(old, side), getattr(block, side)
            is_swapped = was in after and now in before  # both trains run as they did
            if was and now and was.time != now.time and not is_swapped:
                name = f"train {now.train}" if now.train else f"the {side} of block {block.name}"
                moved[now.time - was.time][name] = None
    for number in base.pins.late | asked.pins.late:  # passing trains too
        if by := asked.pins.late.get(number, 0) - base.pins.late.get(number, 0):
            moved[by][f"train {number}"] = None
    for by, names in moved.items():
        yield f"{count(abs(by), 'minute')} {'later' if by > 0 else 'earlier'}: {listed(names)}."


def _settings(case: Case) -> Values:
    flat: Values = {}
    for key, value in case.settings.model_dump(by_alias=True, exclude={"drivers"}).items():
        section = isinstance(value, dict) and key not in ("columns", "standing")
        flat |= {f"{key}.{inner}": value[inner] for inner in value} if section else {key: value}
    for key in ("night_window.from", "night_window.to", "day_starts"):
        flat[key] = None if flat[key] is None else hours_and_minutes(flat[key])
    return flat


def _decisions(case: Case) -> list[str]:
    """One for each entry of each key."""
    keys = case.pins.other_keys | pin_keys(case, case.pins)
    entries: list[str] = []
    for key, value in keys.items():
        if key in PIN_KEYS and key not in _SAID_OTHERWISE and value:
            each = value if isinstance(value, list) else [value]
            if isinstance(value, dict) and key not in LISTS:
                each = [{name: entry} for name, entry in value.items()]
            entries += (f"{key}: {_text(entry)}" for entry in each)
    return entries


def _text(value: Any) -> str:
    if isinstance(value, Hours):
        return "-".join(hours_and_minutes(at // 60) for at in (value.start, value.end))
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_text(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{listed(map(_text, value))}]"
    if isinstance(value, Decimal | float):
        return amount(Decimal(str(value)))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)

"""plan.html, and the data from which its scripts draw."""

from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

from shuntplan._reports.html.templating import page
from shuntplan._reports.kind import Kind
from shuntplan._reports.pins.edits import edit_for
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.pins_in_force import pins_in_force
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan._solving.stock import stock_curve
from shuntplan.model.clock import DAY
from shuntplan.model.depot import number
from shuntplan.model.plan import Stay
from shuntplan.model.timetable import Event

_Json = dict[str, Any]


def plan_page(report: PlanReport, kind: Kind) -> str:
    data = _data(report)
    for name, block in zip(report.blocks, data["blocks"], strict=True):
        if keys := report.pin(name):
            block["pin"] = edit_for(report.overrides, keys)
    return page(
        kind.template,
        **_values(report),
        pins=pins_in_force(report.case, report.overrides),
        mornings=mornings(report),
        data=data | {"overrides": _overrides(report)} | kind.page_data(report),
    )


def timeline_page(report: PlanReport) -> str:
    return page("notebook.html", **_values(report), data=_data(report))


def _values(report: PlanReport) -> _Json:
    return {
        "report": report,
        "case": report.case,
        "solution": report.solution,
        "verdict": Verdict(report),
        "units": report.units,
        "row": {name: index for index, name in enumerate(report.blocks)},
    }


def _overrides(report: PlanReport) -> _Json:
    document = report.overrides
    return {
        "path": report.override_path,
        "ignored": report.no_overrides,
        "preamble": document.preamble,
        "sections": [
            [key, section.text, [[e.text, e.comments] for e in section.entries], section.tail]
            for key, section in document.sections.items()
        ],
    }


def _data(report: PlanReport) -> _Json:
    """Blocks and places refer to each other by index."""
    case = report.case
    place = {name: index for index, name in enumerate([*case.depot.platforms, *case.depot.tracks])}
    night = case.settings.night_window
    stuck = set(report.stuck)
    present = (replace(b, departure=None) if b.name in stuck else b for b in report.blocks.values())
    return {
        "clock": asdict(case.clock),
        "period": report.period or (report.start, report.start + DAY),
        "night": {"start": night.start, "length": (night.end - night.start) % DAY},
        "unit": case.depot.unit,
        "places": _places(report, place),
        "blocks": _blocks(report, place),
        "stock": [
            [time, number(level)]
            for time, *levels in stock_curve(present)
            for level in dict.fromkeys(levels)
        ],
    }


def _places(report: PlanReport, place: dict[str, int]) -> list[_Json]:
    case = report.case
    places: list[_Json] = [
        {
            "name": name,
            "capacity": number(report.room(name)[0]),
            "closed": [
                [c.start, c.end] for c in case.pins.closed if c.place == name and not c.facility
            ],
            "passing": [
                [t.start / 60, t.end / 60, t.train] for t in case.passing if name in t.uses
            ],
        }
        for name in place
    ]
    for track in case.depot.tracks.values():
        places[place[track.name]] |= {
            "platforms": [place[name] for name in track.platforms],
            "ends": track.ends,
            "through": track.through,
            "types": track.types,
            "parking": report.room(track.name)[1],
        }
    return places


def _blocks(report: PlanReport, place: dict[str, int]) -> list[_Json]:
    def event(event: Event | None, diagram: str) -> _Json | None:
        if event is None:
            return None
        return {"platform": place[event.platform], "train": event.train, "diagram": diagram}

    def stay_data(stay: Stay) -> list[Any]:
        offsets = [[time, number(offset)] for time, offset in report.positions[stay]]
        return [place[stay.place], stay.start, stay.end, stay.enter, stay.leave, offsets]

    notes, unparked = _notes(report), set(report.plan.unparked)
    return [
        {
            "id": name,
            "name": report.units[name],
            "type": block.type,
            "size": number(block.size),
            "start": block.start,
            "end": block.end,
            "arrival": event(block.arrival, block.arrival_diagram),
            "departure": event(block.departure, report.diagram(name)),
            "unparked": name in unparked,
            "stays": [stay_data(stay) for stay in report.drawn.get(name, [])],
            "notes": list(map(report.units.said, notes[name])),
        }
        for name, block in report.blocks.items()
    ]


def _notes(report: PlanReport) -> dict[str, list[str]]:
    verdict, notes = Verdict(report), defaultdict(list)
    for item in verdict.unparked:
        notes[item.block].append(item.why)
    for item in verdict.undone:
        notes[item.block].append(f"Not done: {item.outline}. {item.why}")
    for decision in report.decisions:
        if decision.why or decision.kind == "exchange":  # the page lists the others as stays
            notes[decision.block].append(decision.why or f"{decision.what}.")
    for name, words in pins_in_force(report.case, report.overrides):
        notes[name].append(f"Pinned: {words}")
    for name, sentence in report.notes():
        notes[name].append(sentence)
    return notes

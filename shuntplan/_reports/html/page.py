"""plan.html, and the data from which its scripts draw."""

from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

from shuntplan._reports.html.templating import page
from shuntplan._reports.views.calendar import Step
from shuntplan._reports.views.decisions import pin_yaml
from shuntplan._reports.views.report import Report
from shuntplan._reports.views.verdict import CHECKS, Verdict
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import DAY
from shuntplan.model.depot import number
from shuntplan.model.plan import Stay
from shuntplan.model.timetable import Event

_Json = dict[str, Any]


def plan_page(report: Report) -> str:
    return page(
        "plan.html",
        report=report,
        case=report.case,
        solution=report.solution,
        verdict=Verdict(report),
        checks=CHECKS,
        row={name: index for index, name in enumerate(report.blocks)},
        data=_data(report),
    )


def _data(report: Report) -> _Json:
    """Blocks and places refer to each other by index."""
    case = report.case
    row = {name: index for index, name in enumerate(report.blocks)}
    place = {name: index for index, name in enumerate([*case.depot.platforms, *case.depot.tracks])}
    night = case.settings.night_window
    return {
        "clock": asdict(case.clock),
        "period": report.period or (case.clock.origin, case.clock.origin + DAY),
        "night": {"start": night.start, "length": (night.end - night.start) % DAY},
        "unit": case.depot.unit,
        "places": _places(case, place),
        "blocks": _blocks(report, place),
        "steps": [_step(step, row[step.block.name]) for step in report.steps],
    }


def _step(step: Step, block: int) -> list[Any]:
    stock = number(step.stock)
    return [step.time, block, step.action, step.train, step.source, step.target, step.note, stock]


def _places(case: Case, place: dict[str, int]) -> list[_Json]:
    places: list[_Json] = [
        {"name": name, "capacity": number(case.depot.capacity(name)), "closed": []}
        for name in place
    ]
    for track in case.depot.tracks.values():
        places[place[track.name]] |= {
            "platforms": [place[name] for name in track.platforms],
            "ends": track.ends,
            "through": track.through,
            "types": track.types,
        }
    for closure in case.pins.closed:
        places[place[closure.place]]["closed"].append([closure.start, closure.end])
    return places


def _blocks(report: Report, place: dict[str, int]) -> list[_Json]:
    def event(event: Event | None) -> _Json | None:
        return {"platform": place[event.platform], "train": event.train} if event else None

    def stay_data(stay: Stay) -> list[Any]:
        offsets = [[time, number(offset)] for time, offset in report.positions[stay]]
        return [place[stay.place], stay.start, stay.end, stay.enter, stay.leave, offsets]

    notes = defaultdict(list)
    for item in Verdict(report).unparked:
        notes[item.block].append(item.why)
    for decision in report.decisions:
        if decision.why or decision.kind == "exchange":  # the page lists the others as stays
            notes[decision.block].append(decision.why or f"{decision.what}.")
    for slack, sentence in zip(
        report.robustness.fragile, report.robustness.fragile_sentences, strict=True
    ):
        notes[slack.block].append(sentence)
    routes = report.plan.routes()
    unpinned = replace(report.case, pins=Pins())  # all places are named, whatever was pinned
    return [
        {
            "name": name,
            "type": block.type,
            "size": number(block.size),
            "start": block.start,
            "end": block.end,
            "arrival": event(block.arrival),
            "departure": event(block.departure),
            "stays": [stay_data(stay) for stay in routes.get(name, [])],
            "notes": notes[name],
            "yaml": pin_yaml(unpinned, report.plan, routes.get(name, []), name, tracks=True),
        }
        for name, block in report.blocks.items()
    ]

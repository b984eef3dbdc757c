"""What the scripts of a shunting plan's page draw from. Blocks and jobs go by index."""

from dataclasses import asdict
from typing import Any

from shuntplan._reports.shunting.instructions import doer, plain
from shuntplan._reports.shunting.report import ShuntingReport
from shuntplan._reports.shunting.sheets import Duty, lines_of, way_there
from shuntplan._reports.views.words import percent
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import line_end
from shuntplan.model.depot import number
from shuntplan.model.plan import Action

_Json = dict[str, Any]


def page_data(report: ShuntingReport) -> _Json:
    row = {name: index for index, name in enumerate(report.blocks)}
    routes = dict.fromkeys(action.route for action in report.plan.actions if action.route)
    ways = {route: index for index, route in enumerate(routes)}
    numbers = {id(job): index for index, job in enumerate(report.jobs)}
    closures = (closure for closure in report.case.pins.closed if not closure.facility)
    return {
        "yard": {
            **report.ink.schematic.data(ways),
            "closed": [[c.place, *c.span, c.link] for c in closures],
        },
        "passing": [asdict(train) for train in report.case.passing],
        "jobs": [
            {
                **_action(report, job.action),
                "least": job.least,
                "blocks": [row[name] for name in step.held],
                "words": [w if isinstance(w, str) else [row[n] for n in w] for w in job.words],
                "way": ways.get(job.action.route),
            }
            for job, step in zip(report.jobs, report.played, strict=True)
        ],
        "footprints": [
            {
                "place": footprint.place,
                "blocks": [row[name] for name in footprint.consist],
                "facing": footprint.facing,
                "offset": number(footprint.offset),
                "cameFrom": None if footprint.came_from is None else number(footprint.came_from),
                "since": footprint.since,
                "until": footprint.until,
            }
            for footprint in report.footprints
        ],
        "duties": [
            {
                "title": duty.title,
                "summary": duty.summary,
                "busy": percent(duty.share),
                "available": duty.available,
                "between": _between_jobs(report, duty),
                "jobs": [numbers[id(job)] for job in duty.jobs],
            }
            for duty in report.duties
            if duty.kind != "trains"
        ],
    }


def _between_jobs(report: ShuntingReport, duty: Duty) -> list[list[Any]]:
    """Walks, start-ups and breaks."""
    lines = lines_of(report.case.clock, duty)
    between = (each for line in lines for each in (*way_there(duty, line), line) if not each.job)
    return [[line.kind, line.start, line.end, plain(line.words, report.units)] for line in between]


def _action(report: ShuntingReport, action: Action) -> _Json:
    """`ends` are those by which it leaves and enters: for a train, the end towards the line."""
    ends = [step[-1] for step in (*action.route[:1], *action.route[-1:])]
    if action.kind in ("arrive", "depart"):
        block = report.blocks[action.blocks[0]]
        event = block.arrival if action.kind == "arrive" else block.departure
        assert event
        ends = [line_end(layout_of(report.case), event)]
    return {
        "kind": action.kind,
        "start": action.start,
        "end": action.end,
        "place": action.place,
        "ends": ends,
        "task": action.task,
        "doer": doer(action),
    }

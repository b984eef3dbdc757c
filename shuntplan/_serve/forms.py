"""What a planner can say on the page, and the keys of the override file that say the same."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from shuntplan._reports.pins.edits import OneEntry, Without
from shuntplan._reports.views.report import PlanReport
from shuntplan.model.case import Case
from shuntplan.model.layout import Layout
from shuntplan.model.problems import InputError, Problem

Keys = dict[str, Any]
Answers = Mapping[str, str]


class Question(NamedTuple):
    name: str
    label: str
    options: list[str] | None = None  # without any, the answer is typed as in the file
    value: str = ""
    required: bool = True


class Form(NamedTuple):
    title: str
    questions: list[Question]
    words: str  # what was done, with the answers in braces
    keys: Callable[[Answers], Keys]


_FREEZE = Question("freeze_until", "Keep the accepted plan until", required=False)
_UNTIL = Question("to", "Until", required=False)


def forms_of(case: Case, now: str) -> dict[str, Form]:
    """`now` is the time to offer. All but `close` report an event."""
    block = Question("block", "Block", [*case.by_name])
    place = Question("place", "Track", [*case.depot.tracks, *case.depot.platforms])
    events = {
        "actual": Form(
            "A block went elsewhere",
            [block, place],
            "{block} went to {place}",
            lambda a: {"actual": {a["block"]: a["place"]}},
        ),
        "immobile": Form(
            "A block must not be moved",
            [block],
            "{block} is immobile",
            lambda a: {"immobile": [a["block"]]},
        ),
    }
    if layout := case.depot.layout:
        events = _night_events(case, layout, block, place, now) | events
    close = Form(
        "Close a track",
        [place, Question("from", "From", required=False), _UNTIL],
        "{place} is closed",
        lambda a: {"closed": OneEntry({"track": a["place"]} | _given(a, "from", "to"))},
    )
    forms = {"close": close} | {
        name: form for name, form in events.items() if all(q.options != [] for q in form.questions)
    }
    if case.accepted:
        for name, form in forms.items():
            form.questions.append(_FREEZE if name == "close" else _FREEZE._replace(value=now))
    return forms


def refused(reason: str) -> InputError:
    return InputError([Problem("refused", reason)])


def keys_of(form: Form, answers: Answers) -> Keys:
    return form.keys(answers) | _given(answers, _FREEZE.name)


def moved(report: PlanReport, block: str, source: str, visit: int, target: str) -> Keys:
    """Pins the block to `target`, in place of that visit to `source`, counted from 0."""
    case, pinned = report.case, report.pin(block)
    layout = case.depot.layout_or_empty
    worked_on = any(target in facility.tracks for facility in layout.facilities.values())
    section = layout.sections.get(target) if target in case.depot.tracks else None
    if section and not (section.parking or section.max_stay or worked_on):
        raise refused(f"Parking is not allowed on {target}, and no task is done there.")
    first = [None] * (pinned.get("park", {}).get(block) == source)
    ways = [*first, *(move for move in pinned.get("moves", []) if move.get("to") == source)]
    visit -= case.by_name[block].start_track == source  # no pin brought it there
    if visit < 0 or not ways or not (move := ways[min(visit, len(ways) - 1)]):
        if block in case.pins.actual:
            went = f"Block {block} really went to {case.pins.actual[block]}"
            raise refused(f"{went}, which outranks a pin. Report that it went elsewhere.")
        keys: Keys = {"park": {block: target}}
        if block in case.pins.stay_on_platform:
            keys["stay_on_platform"] = Without(block)
        return keys
    typed = [(pin.block, case.clock.text(pin.time)) for pin in case.pins.moves]
    index = typed.index((block, move["at"])) if (block, move["at"]) in typed else None
    return {"moves": OneEntry(move | {"to": target}, index)}


def _night_events(
    case: Case, layout: Layout, block: Question, place: Question, now: str
) -> dict[str, Form]:
    trains = {event.train: None for one in case.blocks for event in one.events if event.train}
    links = {
        f"{name} to {link}": {"junction": name, "link": link}
        for name, junction in layout.junctions.items()
        if not junction.crossing
        for side in (junction.a, junction.b)
        for link in side * (len(side) > 1)
    }
    since = Question("from", "From", value=now)
    standing = Question("blocks", "Blocks from end A, as in 1+2, 7", required=False)
    return {
        "late": Form(
            "A train is late",
            [Question("train", "Train", [*trains]), Question("minutes", "Minutes")],
            "The time of train {train} is changed by {minutes} minutes",
            lambda a: {"late": {a["train"]: _number(a["minutes"])}},
        ),
        "failed": Form(
            "A unit has failed",
            [block, since],
            "{block} has failed",
            lambda a: {"failed": {a["block"]: a["from"]}},
        ),
        "off_duty": Form(
            "A driver goes off duty",
            [Question("driver", "Driver", [*case.roster]), since],
            "Driver {driver} is off duty",
            lambda a: {"off_duty": {a["driver"]: a["from"]}},
        ),
        "stuck": Form(
            "A switch is stuck",
            [Question("way", "The way that is blocked", [*links]), since, _UNTIL],
            "{way} is blocked",
            lambda a: {"closed": OneEntry(links[a["way"]] | _given(a, "from", "to"))},
        ),
        "found": Form(
            "A track is not as planned",
            [place, standing],
            "{place} is as found",
            lambda a: {
                "found": {a["place"]: [*filter(None, map(str.strip, a["blocks"].split(",")))]}
            },
        ),
    }


def _number(text: str) -> int | str:
    """Anything else is left to the file's reader to refuse."""
    return int(text) if re.fullmatch(r"[+-]?\d{1,9}", text) else text


def _given(answers: Answers, *names: str) -> Keys:
    return {name: answers[name] for name in names if answers.get(name)}

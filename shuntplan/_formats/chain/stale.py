"""Whether a period's own files contradict its accepted plan, which then cannot be carried from."""

from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block


def contradiction(case: Case) -> str | None:
    """The first one, as a sentence."""
    if case.accepted is None or case.accepted.shift:
        return "It was made for other dates, or for another kind of depot."
    places = {*case.depot.tracks, *case.depot.platforms}
    if gone := [stay.place for stay in case.accepted.plan.stays if stay.place not in places]:
        return f"It uses {gone[0]}, which the depot no longer has."
    then = case.accepted.by_name
    for name in {**then, **case.by_name}:
        if name not in then or name not in case.by_name:
            return f"Block {name} is {'gone' if name in then else 'new'}."
        old, new = then[name], case.by_name[name]
        if _row(old) != _row(new) or old.unit not in ("", new.unit):
            return f"Block {name} has changed."
    problems = check_plan(case, case.accepted.plan, moves_pinned=True)
    return next((problem.message for problem in problems if problem.severity == "error"), None)


def _row(block: Block) -> tuple[object, ...]:
    calls = [event and (event.at, event.platform) for event in (block.arrival, block.departure)]
    return block.type, block.size, block.start_track, set(block.tasks), calls

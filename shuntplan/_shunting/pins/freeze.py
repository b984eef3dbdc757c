"""What a freeze keeps of the accepted plan, once the timetable and the night's events are known.

An action that cannot have happened is dropped, and its blocks stay where they were. A block is
thawed, and its whole past planned anew, only if it came, or must have left, in another way.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from shuntplan._shunting.pins.retimed import Retimed
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.permits import is_siding
from shuntplan._solving.wording import counted
from shuntplan.check import check_past
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.spots import Spot, Spots, listed

# The checker's codes for an action that an event rules out, or the loss of an earlier one.
_EVENTS = ("block-failed", "driver-off-duty", "switch-stuck")
_SEQUELS = (
    *("not-in-yard", "wrong-place", "not-a-consist", "bad-split", "not-neighbours", "blocked"),
    *("wrong-facing", "route-occupied", "over-capacity", "platform-in-move", "block-busy"),
    *("arrival-train", "departure-blocks", "departure-order", "task-unknown", "task-twice"),
)


def check_freeze(case: Case, spots: Spots) -> None:
    """Only if all else was read without fault, since a slip there would echo here."""
    for fault in () if spots["freeze_until", None].report.errors else check_past(case):
        message = f"The frozen past of the accepted plan no longer holds. {fault.problem.message}"
        spot, hint = spots["freeze_until", None], "Undo that, or set freeze_until earlier."
        if fault.problem.code == "not-as-found":
            message, hint = fault.problem.message, "Add the track on which it really stands."
            spot = spots.get(("found", fault.subject), spot)
        spot.error("freeze-cannot-hold", message, hint)


def with_thawed(case: Case, spot: Spot) -> Case:
    """Sets what `Pins` has of the past, and says where that is not the accepted one."""
    if case.pins.freeze_until is None or case.accepted is None:
        return case
    retimed = Retimed(case, case.accepted, 60 * case.pins.freeze_until)
    past = _FrozenPast(case, retimed)
    past.thaw(retimed.unknown)
    if retimed.unpunctual and check_past(past.case()):
        past.thaw(dict.fromkeys(retimed.unpunctual, "came at a time that its jobs do not fit"))
    for names, renaming in retimed.reordered:
        if any(name in renaming for action, _ in past.faults() for name in action.blocks):
            past.rename(renaming)
            told = (f"{new} for {old}" for old, new in renaming.items())
            message = (
                f"The train of {listed(names)} came in another order than was accepted. Its frozen "
                f"jobs stand, done to the blocks that were in those positions: {listed(told)}."
            )
            spot.warn("freeze-reordered", message, "If they stand otherwise, say so with found.")
    while faults := past.faults():
        past.drop(*faults[0])
    if past.reasons:
        reasons = listed((f"block {name} {reason}" for name, reason in past.reasons.items()), 4)
        message = (
            f"The freeze does not hold for {listed(past.thawed)}: {reasons}. "
            "Their actions before it are planned anew."
        )
        spot.warn("freeze-thawed", message, "Say where they stand with found.")
    if past.dropped:
        message = (
            f"The frozen past leaves out {counted(len(past.dropped), 'accepted action')} that "
            f"cannot have happened. {past.dropped[0]}"
        )
        spot.warn("freeze-cut", message, "If the blocks stand otherwise, say so with found.")
    return past.case()


class _FrozenPast:
    def __init__(self, case: Case, retimed: Retimed) -> None:
        self._case, self._until, self._upset = case, retimed.until, retimed.upset
        self._actions = retimed.actions + retimed.clearing
        self._found = {name for sighting in case.sightings for name in sighting.places}
        self.thawed: dict[str, None] = {}
        self.reasons: dict[str, str] = {}  # of those that were thawed for their own sake
        self.dropped: list[str] = []  # why each was

    def case(self) -> Case:
        thawed = tuple(name for name in self._case.by_name if name in self.thawed)
        past = tuple(action for action in self._actions if action.start < self._until)
        clearing = tuple(self._actions[len(past) :])
        pins = replace(self._case.pins, thawed=thawed, past=past, clearing=clearing)
        return replace(self._case, pins=pins)

    def faults(self) -> list[tuple[Action, str]]:
        """Any other fault lies in the depot or the pins, and is an error."""
        codes = _EVENTS + _SEQUELS if self._upset else _EVENTS
        return [
            (fault.action, fault.problem.message)
            for fault in check_past(self.case())
            if fault.action and (fault.problem.code in codes or fault.time >= self._until)
        ]

    def drop(self, action: Action, why: str) -> None:
        self._upset = True
        if action.start >= self._until:
            self._actions.remove(action)
        elif action.kind == "arrive" or (action.kind == "move" and self._is_coming_in(action)):
            self.thaw({action.blocks[0]: "cannot have come in as accepted"})
        else:
            self._actions.remove(action)
            self.dropped.append(why)

    def _is_coming_in(self, move: Action) -> bool:
        """Whether it would be left between its train and a siding, with nothing wrong with it."""
        sections, name = layout_of(self._case).sections, move.blocks[0]
        if any(other in self._case.pins.failed or other in self._found for other in move.blocks):
            return False
        own = [a for a in self._actions[: self._actions.index(move)] if name in a.blocks]
        came = bool(own) and own[0].kind == "arrive"
        return came and not any(is_siding(sections[action.target]) for action in own)

    def rename(self, names: dict[str, str]) -> None:
        """From the first split on. A task goes with the position only if that block has it too."""
        tasks = {name: self._case.by_name[name].tasks for name in names}
        apart = False
        for index, action in enumerate(self._actions):
            name = action.blocks[0]
            apart = apart or (action.kind == "split" and not names.keys().isdisjoint(action.blocks))
            own = (task for task in tasks.get(name, ()) if task.name == action.task)
            if (apart or action.kind == "depart") and all(t in tasks[names[name]] for t in own):
                blocks = tuple(names.get(name, name) for name in action.blocks)
                self._actions[index] = replace(action, blocks=blocks)

    def thaw(self, reasons: dict[str, str]) -> None:
        """With all that came or left in one train with them. What is found needs no past."""
        names = set(reasons)
        while more := set(self._companions(names)) - names:
            names |= more
        self._actions = [action for action in self._actions if names.isdisjoint(action.blocks)]
        self.thawed |= {n: None for n in self._case.by_name if n in names - self._found}
        self.reasons |= reasons if names - self._found else {}

    def _companions(self, names: Collection[str]) -> Iterator[str]:
        case, until = self._case, self._case.pins.freeze_until or 0
        for block in (case.by_name[name] for name in names):
            if block.start < until:
                yield from (other.name for other in case.trains[case.train_of(block, "in")])
        for action in self._actions:
            if action.kind == "depart" and any(name in names for name in action.blocks):
                yield from action.blocks

"""Proves that a few blocks and tasks of a small night cannot all be had, and names what lacks."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import get_args

from shuntplan._shunting.bounds.exhaustion import Exhaustion
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.relaxation import Goal, RelaxedNight, Scarcity
from shuntplan._shunting.bounds.travel import Travel
from shuntplan._shunting.rules.plans import end_track_due
from shuntplan._solving.deadline import Allowance, Deadline, OutOfWork
from shuntplan._solving.wording import counted, listing
from shuntplan.model.plan import END_TRACK

_MOST_BLOCKS = 12
_WORK_PER_SECOND = 2_500  # of the time limit; a unit of work is about one step of the search
_TRIAL_SHARE = 0.25  # of the work that is left, for a search that is not the last hope


class Clashes:
    def __init__(self, travel: Travel, deadline: Deadline) -> None:
        self._case = travel.case
        self._left = int(travel.case.settings.time_limit * _WORK_PER_SECOND)
        self._night = RelaxedNight(travel, Allowance(0, deadline))
        self._tried: dict[Goal, set[str] | None] = {}

    def beyond(self, losses: Collection[Loss], with_tasks: bool) -> Obstacle | None:
        """An obstacle that these losses do not get past, if one can be proven."""
        night = self._night
        if len(night.blocks) > _MOST_BLOCKS or not night.starts_as_it_is:
            return None
        blocks = frozenset(name for name in night.blocks if Loss("unparked", name) not in losses)
        ends = (name for name, block in night.blocks.items() if end_track_due(self._case, block))
        tasks = [*night.tasks, *((name, END_TRACK) for name in ends if night.kind[name] == name)]
        wanted = (
            each for each in tasks if each[0] in blocks and Loss("undone", *each) not in losses
        )
        goal = Goal(blocks, frozenset(wanted if with_tasks else ()), frozenset(["room"]))
        if not self._fails(goal, _TRIAL_SHARE):
            goal = replace(goal, scarce=frozenset(get_args(Scarcity)))
            if not self._fails(goal, 1.0):
                return None
        return self._obstacle(self._smallest(goal))

    def _fails(self, goal: Goal, share: float) -> bool:
        """Whether it is proven that no plan meets the goal."""
        if goal not in self._tried:
            allowance, search = self._night.allowance, Exhaustion(self._night, goal)
            given = allowance.left = int(self._left * share)
            self._tried[goal] = None
            with suppress(OutOfWork):
                self._tried[goal] = None if search.finds_plan() else search.full
            self._left -= given - allowance.left
        return self._tried[goal] is not None

    def _smallest(self, goal: Goal) -> Goal:
        """Leaves out, one by one, whatever the proof can do without."""
        for task in sorted(goal.tasks):
            goal = self._milder(goal, replace(goal, tasks=goal.tasks - {task}))
        for name in reversed(self._night.blocks):
            if all(name != block for block, _ in goal.tasks):
                goal = self._milder(goal, replace(goal, blocks=goal.blocks - {name}))
        for each in ("closures", "facilities", "drivers", "time", "room"):
            goal = self._milder(goal, replace(goal, scarce=goal.scarce - {each}))
        return goal

    def _milder(self, goal: Goal, milder: Goal) -> Goal:
        return milder if self._fails(milder, _TRIAL_SHARE) else goal

    def _obstacle(self, goal: Goal) -> Obstacle:
        night, outset = self._night, self._night.travel.outset
        blocks = [name for name in night.blocks if name in goal.blocks]
        aims = [f"parks {listing(blocks, 'block')}"]
        for name, task in sorted(goal.tasks):
            track = night.blocks[name].end_track
            aims.append(
                f"leaves {name} on {track}" if task == END_TRACK else f"does {task} on {name}"
            )
        lacking = listing(self._lacking(goal))
        text = f"An exhaustive search proves that no plan {listing(aims)}. " + (
            f"The clash is over {lacking}."
            if lacking
            else "The layout and the order of the trains forbid it, whatever the crew and the room."
        )
        losses = [Loss("unparked", name) for name in blocks]
        losses += [Loss("undone", *task) for task in sorted(goal.tasks)]
        time = min((outset.start_of(night.blocks[name])[1] for name in blocks), default=outset.at)
        return Obstacle(
            "tasks" if goal.tasks else "connections", text, time, dict.fromkeys(losses, 1)
        )

    def _lacking(self, goal: Goal) -> Iterator[str]:
        night, roster = self._night, self._case.roster
        tasks = {task for _, task in night.doable(goal)}
        if full := self._tried[goal]:
            yield f"the room on {listing(p for p in night.travel.layout.sections if p in full)}"
        if "drivers" in goal.scarce:
            crew = "one driver" if len(roster) == 1 else counted(len(roster), "driver")
            yield f"the {listing(roster, 'shift') if any(roster.values()) else crew}"
        facilities = [n for n, f in night.travel.layout.facilities.items() if tasks & {*f.tasks}]
        if "facilities" in goal.scarce and facilities:
            yield f"the use of {listing(facilities)}"
        shut = [
            *night.travel.closed,
            *(o.name for o in night.absences(goal) if o.kind == "closed"),
        ]
        if shut:
            yield f"the times when {listing(dict.fromkeys(shut))} cannot be used"
        if "time" in goal.scarce:
            yield "the time that the jobs take"
        if required := sorted({task for _, task in night.doable(goal) - goal.tasks}):
            yield f"the required {listing(required, 'task')}"

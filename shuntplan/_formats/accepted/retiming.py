"""Puts what one period holds on the clock of another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEK, Clock, Minute, Second
from shuntplan.model.plan import Action, Plan
from shuntplan.model.timetable import Block


@dataclass(frozen=True)
class Retiming:
    source: Clock
    target: Clock
    shift: int = 0  # minutes, in whole days of the depot's clock

    @classmethod
    def onward(
        cls, source: Clock, earlier: Sequence[Block], target: Clock, later: Sequence[Block]
    ) -> "Retiming | None":
        """For a period and the next. None if their times have nothing in common.

        Without dates, the later one starts on the first day or week on which it can follow.
        """
        ends, starts = span(earlier), span(later)
        if source.kind != target.kind or not (ends and starts):
            return None
        if source.kind == "dates":
            return cls(source, target)
        step, last = DAY, ends[1]
        if source.kind == "weekly":
            step, last = WEEK, max(ends[0], *(block.start for block in earlier))
        return cls(source, target, (starts[0] - last - 1) // step * step)

    def back(self) -> "Retiming":
        return Retiming(self.target, self.source, -self.shift)

    def second(self, second: Second) -> Second:
        source, target = self.source, self.target
        if not (source.changes or target.changes):
            return second + 60 * self.shift
        if target.changes and not self.shift:
            return target.to_second(source.to_datetime(second))
        # Where the source's clock is put back and the target's is not, time stands still.
        passed = (60 * minute - 1 for minute, _ in source.changes if 60 * minute <= second)
        return target.first_showing(max(map(source.shown, (second, *passed))) + 60 * self.shift)

    def minute(self, minute: Minute) -> Minute:
        return minute if minute in (ALWAYS, FOREVER) else self.second(60 * minute) // 60

    def block(self, block: Block) -> Block:
        return block.retimed(self.minute)

    def action(self, action: Action) -> Action:
        return replace(action, start=self.second(action.start), end=self.second(action.end))

    def plan(self, plan: Plan) -> Plan:
        stays = (replace(s, start=self.minute(s.start), end=self.minute(s.end)) for s in plan.stays)
        return replace(plan, stays=tuple(stays), actions=tuple(map(self.action, plan.actions)))


def span(blocks: Sequence[Block]) -> tuple[Minute, Minute] | None:
    times = [event.time for block in blocks for event in block.events]
    return (min(times), max(times)) if times else None

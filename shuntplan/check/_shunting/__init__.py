"""Replays the actions of a shunting plan against every family of rules."""

from collections.abc import Sequence

from shuntplan.check._shunting.codes import EXCUSED_IN_THE_PAST
from shuntplan.check._shunting.drivers import check_drivers
from shuntplan.check._shunting.holds import check_holds
from shuntplan.check._shunting.idling import check_idling
from shuntplan.check._shunting.pins import check_frozen_actions, check_pinned_actions
from shuntplan.check._shunting.record import Fault, ReplayRecord
from shuntplan.check._shunting.shunter import Shunter
from shuntplan.check._shunting.tasks import check_tasks
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.problems import Problem

_FAMILIES = (check_holds, check_idling, check_drivers, check_tasks, check_pinned_actions)


def check_actions(case: Case, actions: Sequence[Action]) -> list[Problem]:
    """Every rule that the actions break, earliest first. The case must have a layout.

    A broken action is carried out as far as it can be, so a later problem may follow from it.
    """
    record = ReplayRecord(case, actions)
    if case.pins.freeze_until is not None or case.carried:
        for clearing in {(), case.pins.clearing}:
            past = _replay(ReplayRecord(case, case.frozen_actions + clearing, only_past=True))
            record.excused |= {f.key for f in past if f.problem.code in EXCUSED_IN_THE_PAST}
    check_frozen_actions(record)
    return list(dict.fromkeys(fault.problem for fault in _replay(record)))


def check_past(case: Case) -> list[Fault]:
    """What the frozen actions and those that clear their way break, whatever the plan adds."""
    record = ReplayRecord(case, case.frozen_actions + case.pins.clearing, only_past=True)
    return [
        fault
        for fault in _replay(record)
        if (fault.time < record.frozen_until or fault.action in case.pins.clearing)
        and fault.problem.code not in EXCUSED_IN_THE_PAST
    ]


def _replay(record: ReplayRecord) -> list[Fault]:
    Shunter(record).carry_out_all()
    for family in _FAMILIES:
        family(record)
    return sorted(record.faults, key=lambda fault: fault.time)

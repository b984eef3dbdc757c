"""Rule 8: every move, reversal, split and coupling has a driver who can be there."""

from shuntplan.check._shunting.record import Deed, ReplayRecord
from shuntplan.model.clock import hours_and_minutes
from shuntplan.model.layout import Hours
from shuntplan.model.plan import Action

_DRIVEN = ("move", "reverse", "split", "couple")


def check_drivers(record: ReplayRecord) -> None:
    roster = record.case.roster
    shifts = {name: hours for name, hours in roster.items() if hours}
    last: dict[str, Deed] = {}
    for deed in (deed for deed in record.deeds if deed.action.kind in _DRIVEN):
        action, driver = deed.action, deed.action.driver
        if not driver:
            record.refuse("driver-missing", action, "names no driver")
        elif shifts and driver not in shifts:
            reason = f"names driver {driver}, but the shifts are {', '.join(shifts)}"
            record.refuse("driver-unknown", action, reason)
        # Without shifts a plan may call its drivers what it likes.
        elif driver not in last and len(last) == len(roster):
            reason = f"names driver {driver} beside {', '.join(last)}, in a crew of {len(roster)}"
            record.refuse("driver-unknown", action, reason)
        else:
            if shifts and not within(record, shifts[driver], action):
                reason = f"is not within the shift of driver {driver}, {told(shifts[driver])}"
                record.refuse("driver-off-shift", action, reason)
            if before := last.get(driver):
                _check_follows(record, before, deed)
            if not before or before.action.end <= action.end:
                last[driver] = deed


def _check_follows(record: ReplayRecord, before: Deed, deed: Deed) -> None:
    gap, walk = deed.action.start - before.action.end, record.layout.crew.walk
    if gap >= walk:
        return
    earlier, driver = record.told(before.action), deed.action.driver
    if gap < 0:
        reason = f"needs driver {driver}, whom the {earlier} holds"
        record.refuse("driver-busy", deed.action, f"{reason} to {record.when(before.action.end)}")
    elif set(before.held).isdisjoint(deed.held):
        reason = f"leaves driver {driver} {gap} seconds to walk from the {earlier}, not {walk}"
        record.refuse("driver-walk", deed.action, reason)


def within(record: ReplayRecord, hours: Hours, action: Action) -> bool:
    spans = hours.spans(action.start, action.start, record.case.clock)
    return any(opens <= action.start and action.end <= closes for opens, closes in spans)


def told(hours: Hours) -> str:
    return f"{hours_and_minutes(hours.start // 60)} to {hours_and_minutes(hours.end // 60)}"

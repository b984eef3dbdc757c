"""Shifts, opening hours, nights and closures."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import DAY, NEVER, Record


@inner
def open_from(hours: Record, time: int, seconds: int) -> int:
    """The first start, from `time` on, for work that must end within the same hours."""
    if hours.seconds == 0:
        return time
    if seconds > hours.seconds:
        return NEVER
    passed = (time - hours.opens) % DAY
    return time if passed + seconds <= hours.seconds else time + DAY - passed


@inner
def closing(hours: Record, time: int) -> int:
    """The end of the hours that began last."""
    return NEVER if hours.seconds == 0 else time - (time - hours.opens) % DAY + hours.seconds


@inner
def clear_from(data: Record, closures: Record, time: int, seconds: int) -> int:
    """The first start, from `time` on, that meets none of the closures. They are in order."""
    for number in range(closures.first, closures.stop):
        closure = data.closure[number]
        if closure.first <= time + seconds and time < closure.stop:
            time = closure.stop
    return time


@inner
def clear_until(data: Record, closures: Record, time: int) -> int:
    for number in range(closures.first, closures.stop):
        if data.closure[number].stop > time:
            return data.closure[number].first - 1
    return NEVER

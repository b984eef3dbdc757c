"""The time constraints of shunting, each stated once, in seconds.

The search compiles these very functions, so they take plain numbers and call nothing of ours.
`precedence` lays them over a plan's order, for the retiming, the delay replay and the buffer. The
bounds use those that they do not relax. When a resource is free at all is in `calendar`.
"""

COLD_SECONDS = 600  # without a driver, after which a consist needs its start-up
COLD_MARGIN = 1  # a plan does not rely on the very second in which a consist grows cold
OVERSTAY_SECONDS = 600  # an action pays for each full spell of this length beyond its least time
PIN_SECONDS = 59  # what is pinned to a minute starts within it
TRAIN_SECONDS = 1  # for which a train holds the switch at its platform


def following_hold(seconds: int, headway: int) -> int:
    """How long a following move holds a part that it passes in so many seconds."""
    return seconds + headway


def walk_to_job(on_foot: int, walk: int, same_consist: bool) -> int:
    """From the place of a driver's last job. The crew's `walk` is for a change of consist."""
    return on_foot if same_consist else on_foot + walk


def cooling_seconds(start_up: int) -> int:
    """After which a consist with this start-up is cold, if it has had no driver."""
    return max(COLD_SECONDS, start_up)


def break_due(shuts: int, seconds: int) -> int:
    """The last moment at which a break can begin, within a window that `shuts` then."""
    return shuts - seconds


def back_from_break(free: int, approach: int, opens: int, seconds: int) -> int:
    """The first start of a job after a break. The walk and start-up may come before or after it."""
    return max(free + approach, opens) + seconds


def overstays(extra: int) -> int:
    """What an action pays for, if it lasts so much longer than it must."""
    return extra // OVERSTAY_SECONDS


def minutes_short(buffer: int, slack: int) -> int:
    """The minutes of the buffer that a departure with so many seconds of slack lacks."""
    return max(0, buffer - max(0, slack) // 60)

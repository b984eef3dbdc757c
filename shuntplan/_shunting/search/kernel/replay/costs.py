"""What each action costs, and the price of each broken rule."""

from math import sqrt

from shuntplan._shunting.rules.amendments import MOVED_SECONDS
from shuntplan._shunting.search.kernel.data import (
    ARRIVE,
    DEPART,
    MOVE,
    NEVER,
    NONE,
    TASK,
    TRAIN,
)
from shuntplan._shunting.search.kernel.replay.state import RULES, TOO_LATE, BlockGroup, Replayer
from shuntplan._shunting.search.kernel.replay.time_constraints import minutes_short
from shuntplan._solving.jit import inner

GRAVE = 2.5  # the degree of a violation that no small change ends

_LATE_AT_ALL, _LATE_SECOND = 0.25, 1 / 1280  # degrees
_QUITE_LATE, _HOPELESS = 900, 20_000  # seconds; between these, lateness grows ever more slowly
_NUDGE = 0.2  # of a change: a job that moves within MOVED_SECONDS
_NUDGE_COST = 0.001  # only breaks ties
_STRANDED_COST = 500  # no cost of the plan's, but worth many changed jobs
_MOST_MATCHED = 63


@inner
def violate(replay: Replayer, code: int, degree: float) -> None:
    replay.tally.score.violations += 1
    replay.trace.violations |= 1 << code
    weight = replay.prices.rule_weight[replay.next_train * RULES + code]
    replay.trace.penalty += degree * weight * replay.prices.violation_price


@inner
def lateness(seconds: int) -> float:
    """As a degree of violation."""
    if seconds <= 0:
        return 0.0
    felt = seconds if seconds < _QUITE_LATE else sqrt(min(seconds, _HOPELESS) * _QUITE_LATE)
    return _LATE_AT_ALL + _LATE_SECOND * felt


@inner
def late(replay: Replayer, seconds: int) -> None:
    if seconds > 0:
        violate(replay, TOO_LATE, lateness(seconds))


@inner
def strand(replay: Replayer, seconds: int) -> None:
    """The rules excuse it, but it is fetched as soon as may be."""
    replay.tally.score.cost += _STRANDED_COST + seconds / 60
    replay.tally.score.energy += (1 + lateness(seconds)) * replay.prices.violation_price


@inner
def charge(replay: Replayer, cost: float) -> None:
    replay.tally.score.cost += cost
    replay.tally.score.energy += cost * replay.prices.cost_price


@inner
def job_key(kind: int, place: int, detail: int, blocks: int) -> int:
    """Equal for two actions that are the same job, whoever does it and whenever."""
    return (((detail + 1) * 4096 + place) * 8 + kind) * 2**26 + blocks % 2**26


@inner
def perform(
    replay: Replayer, kind: int, group: BlockGroup, start: int, end: int, driver: int, detail: int
) -> None:
    """Notes an action of the group. `replay.named` must say which blocks it names."""
    number = replay.tally.actions
    replay.tally.actions += 1
    if replay.period.buffer:
        _follow_trains(replay, kind, group, start, end, driver, detail)
    if replay.period.mending and kind != ARRIVE and kind != DEPART:
        _compare_with_accepted(replay, kind, group, start, driver, detail)
    for at in range(group.count):
        block = replay.block[group.block[at]]
        block.action, block.kind, block.driver, block.detail = number, kind, driver, detail
        block.ready, block.least_end, block.width = end, end, group.count
        block.overnight = block.stranded = False
    group.ready = group.earliest = end
    if replay.recording:
        row, named = replay.log[number], replay.named
        row.kind, row.start, row.end, row.place = kind, start, end, group.place
        row.driver, row.detail, row.facility = driver, detail, replay.chosen_facility
        row.count = min(TRAIN, named.stop - named.first)
        for at in range(row.count):
            row.block[at] = group.block[named.first + at]


@inner
def _compare_with_accepted(
    replay: Replayer, kind: int, group: BlockGroup, start: int, driver: int, detail: int
) -> None:
    """The score begins with every accepted job as cancelled."""
    period, lowest, blocks = replay.period, NEVER, 0
    for at in range(replay.named.first, replay.named.stop):
        lowest, blocks = min(lowest, group.block[at]), blocks + period.block[group.block[at]].key
    key, own = job_key(kind, group.place, detail, blocks), period.block[lowest].accepted
    who = driver if driver != NONE else replay.yard.drivers + replay.chosen_facility
    twin, distance = NONE, 2 * NEVER
    for number in range(min(own.stop - own.first, _MOST_MATCHED)):
        job = period.accepted[own.first + number]
        unmatched = not replay.block[lowest].matched >> number & 1
        if job.key == key and unmatched and abs(job.start - start) < distance:
            twin, distance = number, abs(job.start - start)
    changes, score = 1, replay.tally.score
    if twin != NONE:
        replay.block[lowest].matched |= 1 << twin
        same_worker = period.accepted[own.first + twin].who == who
        changes = -1 if same_worker and distance <= MOVED_SECONDS else 0
    score.changes += changes
    score.cost += changes * replay.prices.changed_job
    score.energy += changes * replay.prices.change_price
    if changes < 0 and distance:
        score.nudges += 1
        score.cost += _NUDGE_COST
        score.energy += _NUDGE * replay.prices.change_price


@inner
def _follow_trains(
    replay: Replayer, kind: int, group: BlockGroup, start: int, end: int, driver: int, detail: int
) -> None:
    """Tracks how soon the trains so far would let each action end, and charges for the buffer."""
    soonest, yard, platform = -NEVER, replay.yard, replay.part[group.place]
    for at in range(group.count):
        soonest = max(soonest, replay.block[group.block[at]].soonest)
    in_turn = driver != NONE and replay.chosen_gap == NONE
    if in_turn:
        soonest = max(soonest, replay.driver[driver].soonest)
    elif driver != NONE:
        _shorten_pause(replay, start, end)
    if kind in (ARRIVE, DEPART):
        slack = start - max(soonest, platform.soonest)
        if kind == DEPART:
            charge(replay, replay.prices.buffer * minutes_short(replay.period.buffer, slack))
        soonest = platform.soonest = start
    elif kind == TASK:
        soonest = max(soonest, replay.slot[replay.chosen_slot].soonest)
        replay.slot[replay.chosen_slot].soonest = soonest + end - start
    elif kind == MOVE:
        holds = yard.route[detail].holds
        for number in range(holds.first, holds.stop):
            hold = yard.hold[number]
            soonest = max(soonest, replay.part[hold.part].soonest - hold.enters)
        for number in range(holds.first, holds.stop):
            hold = yard.hold[number]
            clears = end - start if hold.clears == NONE else hold.clears
            replay.part[hold.part].soonest = soonest + clears
    if in_turn:
        replay.driver[driver].soonest = soonest + end - start
    for at in range(group.count):
        replay.block[group.block[at]].soonest = soonest + end - start


@inner
def _shorten_pause(replay: Replayer, start: int, end: int) -> None:
    """Work in a driver's earlier pause takes slack from a departure that is already charged."""
    period, until, train = replay.period, replay.tally.gap[replay.chosen_gap].end, replay.next_train
    while train and period.train[train - 1].time > until:
        train -= 1
    if train < replay.next_train and period.train[train].departs:
        before = minutes_short(period.buffer, until - start)
        charge(replay, replay.prices.buffer * (minutes_short(period.buffer, until - end) - before))

"""Splits, couplings and reversals: one as a job, or all that make a group ready to leave."""

from shuntplan._shunting.rules.time_constraints import COLD_MARGIN
from shuntplan._shunting.search.kernel.data import BOTH_SIDES, COUPLE, NEVER, NONE, REVERSE, SPLIT
from shuntplan._shunting.search.kernel.replay import crew, pins, rows, waiting
from shuntplan._shunting.search.kernel.replay.costs import charge, late, perform, violate
from shuntplan._shunting.search.kernel.replay.state import (
    IDLING,
    NOT_A_CONSIST,
    UNLIKE_FLEETS,
    WRONG_FACING,
    Replayer,
)
from shuntplan._shunting.search.kernel.solution import Job
from shuntplan._solving.jit import inner


@inner
def prepare(replay: Replayer, side: int, leaves: int, driven: bool) -> int:
    """Makes the moving group one consist that faces `side`, to leave at about `leaves`.

    If it is to be `driven` off, it may wait to be cold instead. Returns from when it can leave.
    """
    group = replay.moving
    head, tail = group.block[0], group.block[group.count - 1]
    actions = replay.tally.actions
    if rows.is_joined(replay, head, 0):
        _split(replay, replay.block[head].beside[0], 1, 0, NONE, False)
    if rows.is_joined(replay, tail, 1):
        _split(replay, tail, 0, 0, NONE, False)
    joint = rows.consist_end(replay, head, 1)
    if joint != tail and not group.facing >> side & 1 and group.cold_from > NEVER:
        _reverse_quickest_part(replay, head, tail)
    while joint != tail:
        _couple(replay, joint, 0, NONE, False)
        joint = rows.consist_end(replay, joint, 1)
    if replay.tally.actions > actions:
        rows.select(replay, group, head, tail)
    if group.facing >> side & 1:
        return group.earliest
    place = replay.yard.place[group.place]
    if driven and place.siding and group.cold_from < NEVER:
        soonest = group.earliest + group.reversal
        cold = max(group.earliest, group.cold_from + COLD_MARGIN * (leaves != group.cold_from))
        if group.cold_from <= max(leaves, soonest) or not place.reversing:
            return cold
        start = crew.first_start_in_any_pause(replay, group, group.earliest, group.reversal, NONE)
        if group.cold_from <= start + group.reversal:
            return cold
    # Where it may not idle, a task or a window covers the wait, rather than a driver.
    _reverse(replay, head, 0 if place.siding else leaves - group.reversal, NONE, False)
    rows.select(replay, group, head, tail)
    return group.earliest


@inner
def _reverse_quickest_part(replay: Replayer, head: int, tail: int) -> None:
    """One block that faces the right way is enough."""
    part, least, chosen = replay.consist, NEVER, head
    while True:
        rows.select_consist(replay, part, head)
        if part.reversal < least:
            least, chosen = part.reversal, head
        if part.block[part.count - 1] == tail:
            break
        head = replay.block[part.block[part.count - 1]].beside[1]
    _reverse(replay, chosen, 0, NONE, False)


@inner
def handle(replay: Replayer, job: Job, count: int) -> bool:
    """A REVERSE, SPLIT or COUPLE job. Says whether it took place."""
    group = replay.moving
    if count < job.count or not rows.listed_run(replay, group, count) or group.place != job.place:
        return False
    head, tail = group.block[0], group.block[count - 1]
    on_a, on_b = rows.is_joined(replay, head, 0), rows.is_joined(replay, tail, 1)
    joints, joint = 0, NONE
    for at in range(count - 1):
        if not replay.block[group.block[at]].joined:
            joints, joint = joints + 1, group.block[at]
    if (on_a + on_b, joints) != (int(job.kind == SPLIT), int(job.kind == COUPLE)):
        return False
    replay.trace.source = group.place
    if job.kind == REVERSE:
        _reverse(replay, head, job.start, job.driver, True)
    elif job.kind == COUPLE:
        _couple(replay, joint, job.start, job.driver, True)
    else:
        joint = replay.block[head].beside[0] if on_a else tail
        _split(replay, joint, int(on_a), job.start, job.driver, True)
    waiting.draw_out(replay, replay.consist, job.end)
    return True


@inner
def _reverse(replay: Replayer, block: int, preferred: int, driver: int, listed: bool) -> None:
    consist = replay.consist
    rows.select_consist(replay, consist, block)
    place = replay.yard.place[consist.place]
    if not place.reversing:
        violate(replay, WRONG_FACING, 1.0)
    if not place.siding and replay.block[block].kind == REVERSE:
        violate(replay, IDLING, 1.0)
    latest = waiting.latest_start(replay, consist)
    start = _start(replay, consist.reversal, preferred, latest, driver, listed)
    waiting.wait(replay, consist, start)
    _do(replay, REVERSE, start, consist.reversal, listed)
    for at in range(consist.count):
        turned = replay.block[consist.block[at]]
        if turned.facing != BOTH_SIDES:
            turned.facing ^= BOTH_SIDES


@inner
def _split(
    replay: Replayer, joint: int, named_side: int, preferred: int, driver: int, listed: bool
) -> None:
    """On side B of the block `joint`."""
    consist, seconds, cut = replay.consist, 0, 0
    rows.select_consist(replay, consist, joint)
    for at in range(consist.count):
        seconds = max(seconds, replay.period.block[consist.block[at]].split)
        cut = at + 1 if consist.block[at] == joint else cut
    start = _start(
        replay, seconds, preferred, waiting.latest_start(replay, consist), driver, listed
    )
    waiting.wait(replay, consist, start)
    replay.named.first, replay.named.stop = (cut, consist.count) if named_side else (0, cut)
    for at in range(replay.named.first, replay.named.stop):
        block = consist.block[at]
        if replay.plan.unparked[block] and replay.period.block[block].dormant:
            violate(replay, NOT_A_CONSIST, 1.0)
    _do(replay, SPLIT, start, seconds, listed)
    replay.block[joint].joined = False
    charge(replay, replay.prices.split)


@inner
def _couple(replay: Replayer, joint: int, preferred: int, driver: int, listed: bool) -> None:
    """The consist that ends with `joint`, and the next one on its side B."""
    consist, other, seconds = replay.consist, replay.block[joint].beside[1], 0
    head, tail = rows.consist_end(replay, joint, 0), rows.consist_end(replay, other, 1)
    latest, start_up_from = NEVER, 2 * NEVER
    for block in (joint, other):
        rows.select_consist(replay, consist, block)
        latest = min(latest, waiting.latest_start(replay, consist))
        start_up_from = min(start_up_from, consist.cold_from)
    rows.select(replay, consist, head, tail)
    consist.start_up_from = start_up_from  # when either is cold
    for at in range(consist.count):
        unit = replay.period.block[consist.block[at]]
        seconds = max(seconds, unit.couple)
        if unit.fleet != replay.period.block[head].fleet:
            violate(replay, UNLIKE_FLEETS, 1.0)
    start = _start(replay, seconds, preferred, latest, driver, listed)
    is_cold = False
    for block in (joint, other):
        rows.select_consist(replay, replay.single, block)
        waiting.wait(replay, replay.single, start)
        rows.select_consist(replay, replay.single, block)
        is_cold |= start >= replay.single.cold_from
    if is_cold and replay.chosen_gap == NONE and not replay.trace.violations:
        # A driver who waits in the one cab cannot start up the other meanwhile.
        late(replay, replay.driver[replay.chosen_driver].free + consist.start_up - start)
    replay.named.stop = consist.count
    _do(replay, COUPLE, start, seconds, listed)
    replay.block[joint].joined = True
    charge(replay, replay.prices.couple)


@inner
def _start(
    replay: Replayer, seconds: int, preferred: int, latest: int, driver: int, listed: bool
) -> int:
    """At `preferred` if it can be. An implied action is otherwise done as soon as it can be."""
    consist = replay.consist
    earliest = max(consist.earliest, replay.place[consist.place].protected_until)
    latest, time = min(latest, replay.period.end - seconds), max(earliest, min(preferred, latest))
    if replay.yard.place[consist.place].siding:
        start = crew.first_start_in_any_pause(replay, consist, time, seconds, driver)
    else:
        start = crew.first_start(replay, consist, time, seconds, driver)
        if start > time > earliest and (start > latest or not listed):
            start = crew.first_start(replay, consist, earliest, seconds, driver)
    if start > latest:
        late(replay, start - latest)
        return min(earliest, latest) if start >= NEVER else latest
    return start


@inner
def _do(replay: Replayer, kind: int, start: int, seconds: int, listed: bool) -> None:
    consist, place = replay.consist, replay.place[replay.consist.place]
    if kind != REVERSE and replay.period.has_pins:
        pins.settle(replay, consist)
    crew.engage(replay, consist, start)
    perform(replay, kind, consist, start, start + seconds, replay.chosen_driver, NONE)
    crew.release(replay, consist, start + seconds)
    place.handled = max(place.handled, start + seconds)
    replay.tally.score.energy += seconds * replay.prices.second_price
    if listed:
        replay.trace.time = start

"""Changes to all of a block's jobs at once."""

from shuntplan._shunting.search.kernel.data import ARRIVE, NONE, TRAIN
from shuntplan._shunting.search.kernel.neighbourhoods.drawing import (
    HALF,
    aim,
    any_purpose,
    arrival_of,
    chance,
    departure_of,
    member,
    pick,
    somewhere,
)
from shuntplan._shunting.search.kernel.run import RunState
from shuntplan._shunting.search.kernel.solution import (
    HERE,
    TO_JOIN,
    TO_WORK,
    Job,
    JobList,
    add,
    after,
    at,
    before,
    by_time,
    edit,
    feeder,
    has,
    has_room,
    insert,
    is_removable,
    remove,
    shares,
    substitute,
    swap_departures,
    toggle,
    touch,
)
from shuntplan._solving.jit import inner

_ANY_LEEWAY = 1e9  # unparking pays at the arrival, and gains only later
_TRIP_SECONDS = 300  # a first guess, for putting new jobs in order
_AT_THE_DEPARTURE, _WHOLE_CONSISTS, _TARGETS_TOO = 0.3, 0.6, 0.4
_WORKS_AT_ONCE, _STAYS_PUT, _LINGERS = 0.7, 0.7, 0.9
_WITH_THE_OTHERS, _REBUILDS = 0.4, 0.6


@inner
def visit_seconds(run: RunState, block: int) -> int:
    needs = run.replay.period.block[block].needs
    work = run.replay.period.need[needs.first].seconds if needs.stop > needs.first else 0
    return _TRIP_SECONDS + work


@inner
def exchange(run: RunState, position: int) -> None:
    """Two like blocks, or two like consists, take each other's jobs from some point on."""
    plan, period, journal = run.replay.plan, run.replay.period, run.replay.plan.journal
    block = member(run, at(plan, position))
    like = period.block[block].like
    other = period.by_class[like.first + pick(run, like.stop - like.first)]
    if other == block:
        return
    first = max(arrival_of(plan, block), arrival_of(plan, other))
    last = min(departure_of(plan, block), departure_of(plan, other))
    if first >= last or _is_too_late(run, block) or _is_too_late(run, other):
        return
    start = last if chance(run, _AT_THE_DEPARTURE) else somewhere(run, first, last)
    one, two = feeder(plan, start, block), feeder(plan, start, other)
    ours, theirs = at(plan, after(plan, start - 1, block)), at(plan, after(plan, start - 1, other))
    swap_departures(plan, block, other)
    both_longer = min(ours.count, theirs.count) > 1 and not shares(ours, theirs)
    if both_longer and chance(run, _WHOLE_CONSISTS):
        _pair_up(run, ours, theirs, start)
    for later in range(start, plan.jobs - 1):
        edited = False
        for pair in range(journal.swaps):
            job, a, b = at(plan, later), journal.swap[2 * pair], journal.swap[2 * pair + 1]
            if (has(job, a) or has(job, b)) and has_room(plan):
                substitute(job if edited else edit(plan, later), a, b)
                edited = True
                journal.declined |= job.kept or job.kind == ARRIVE
    if not has_room(plan):
        journal.declined = True  # half an exchange is no solution
    elif one != NONE and two != NONE and chance(run, _TARGETS_TOO):
        target = at(plan, one).target
        aim(run, one, at(plan, two).target)
        aim(run, two, target)


@inner
def _is_too_late(run: RunState, block: int) -> bool:
    """Whether its train leaves before it is there."""
    plan = run.replay.plan
    return at(plan, departure_of(plan, block)).train != plan.due[block]


@inner
def _pair_up(run: RunState, ours: Job, theirs: Job, start: int) -> None:
    """Adds the other like blocks of two jobs to those that are exchanged."""
    plan, unit, journal = run.replay.plan, run.replay.period.block, run.replay.plan.journal
    for one in range(ours.count):
        for two in range(theirs.count):
            a, b = ours.block[one], theirs.block[two]
            fits = unit[a].like.first == unit[b].like.first
            for number in range(2 * journal.swaps):
                fits &= journal.swap[number] != a and journal.swap[number] != b
            if fits and _is_there(plan, a, start) and _is_there(plan, b, start):
                swap_departures(plan, a, b)


@inner
def _is_there(plan: JobList, block: int, position: int) -> bool:
    return arrival_of(plan, block) < position <= departure_of(plan, block)


@inner
def rebuild(run: RunState, block: int) -> None:
    """New jobs for the train that a block came with: to its tasks, then to its departures."""
    plan, unit, train = run.replay.plan, run.replay.period.block, run.replay.listed
    first = arrival_of(plan, block)
    count = 1 if first == NONE else at(plan, first).count
    for number in range(count):
        train[number] = block if first == NONE else at(plan, first).block[number]
        strip(plan, train[number])
    first, last = arrival_of(plan, block), plan.jobs - 1
    time = at(plan, first).trace.time if first != NONE else unit[block].earliest
    visits, seconds, lingers, parts = 0, 0, True, 1
    for number in range(count):
        last = min(last, departure_of(plan, train[number]))
        seconds += visit_seconds(run, train[number])
        visits, lingers = max(visits, unit[train[number]].visits), lingers & unit[block].lingers
        parts += number > 0 and plan.due[train[number]] != plan.due[train[number - 1]]
    if last <= first:
        return
    position = first
    if first != NONE and at(plan, first).kind == ARRIVE:
        at_once = visits > 0 and (lingers or chance(run, _WORKS_AT_ONCE))
        aim(run, first, TO_WORK if at_once else TO_JOIN)
        visits -= at_once
        time += seconds if at_once else pick(run, 1 + (at(plan, last).trace.time - time) // 2)
        if not at_once and visits == 0 and chance(run, _STAYS_PUT):
            return
    elif visits and has_room(plan):
        position, last = by_time(plan, first + 1, last, time), last + 1
        add(insert(plan, position, HERE), block)
    for _ in range(visits):
        if has_room(plan):
            position = by_time(plan, position + 1, last, time)
            new = insert(plan, position, TO_WORK)
            for number in range(count):
                add(new, train[number])
            new.trace.time, time, last = time, time + seconds, last + 1
    for number in range(count):
        this = train[number]
        if number and plan.due[this] == plan.due[train[number - 1]]:
            if position != NONE and is_removable(at(plan, position)):
                add(at(plan, position), this)
        elif has_room(plan) and not (lingers and _is_whole(run, this, count, parts)):
            position = by_time(plan, position + 1, last, time)
            new = insert(plan, position, TO_JOIN)
            add(new, this)
            new.trace.time, last = time, last + 1


@inner
def _is_whole(run: RunState, block: int, count: int, parts: int) -> bool:
    """Whether the block can most likely depart from where its train was left."""
    plan = run.replay.plan
    leaves_with = at(plan, departure_of(plan, block)).count
    return leaves_with <= count // parts and chance(run, _LINGERS)


@inner
def strip(plan: JobList, block: int) -> None:
    """Takes a block out of every job that it need not be in."""
    position = before(plan, plan.jobs - 1, block)
    while position != NONE and has_room(plan):
        if is_removable(at(plan, position)):
            if at(plan, position).count == 1:
                remove(plan, position)
            else:
                substitute(edit(plan, position), block, NONE)
        position = before(plan, position, block)


@inner
def restore(run: RunState, position: int) -> None:
    """A job is as it was accepted again, or all those of its blocks are."""
    plan = run.replay.plan
    job, block = at(plan, position), member(run, at(plan, position))
    if job.origin != NONE and job.train == NONE and chance(run, HALF):
        remove(plan, position)
        _reinstate(run, job.origin)
        return
    strip(plan, block)
    for origin in range(run.accepted_jobs):
        if has(run.accepted[origin], block) and has_room(plan):
            _reinstate(run, origin)


@inner
def _reinstate(run: RunState, origin: int) -> None:
    """The blocks of a departure stay as they are now."""
    plan, accepted = run.replay.plan, run.accepted[origin]
    to, is_placed = plan.jobs - 1, False
    for position in range(plan.jobs - 1, -1, -1):
        job = at(plan, position)
        if job.origin == origin:
            if job.train == NONE or job.kind == ARRIVE:
                _overwrite(run, position, origin)
            return
        own = job.origin != NONE and shares(job, accepted)
        is_placed |= own and job.origin < origin  # which a late train may have put off
        if job.origin > origin and (own or job.start <= job.trace.time) and not is_placed:
            to = position
    if accepted.train == NONE:
        insert(plan, to, HERE)
        _overwrite(run, to, origin)


@inner
def _overwrite(run: RunState, position: int, origin: int) -> None:
    plan = run.replay.plan
    trace = edit(plan, position).trace
    time, energy = trace.time, trace.energy
    plan.job[plan.order[position]] = run.accepted[origin]
    trace.time, trace.energy, trace.penalty = time, energy, 0.0


@inner
def unpark(run: RunState, position: int) -> None:
    """Leaves a block out, or takes it in again.

    The others of its job may go the same way, and some other block the opposite way.
    """
    plan, journal = run.replay.plan, run.replay.plan.journal
    job = at(plan, position)
    block, together = member(run, job), chance(run, _WITH_THE_OTHERS)
    was_unparked = plan.unparked[block]
    for number in range(job.count):
        other = job.block[number]
        alike = together and plan.unparked[other] == was_unparked
        if (other == block or alike) and _may_toggle(run, other):
            toggle(plan, other)
    other = pick(run, run.replay.period.blocks)
    opposite = plan.unparked[other] != was_unparked and not has(job, other)
    if opposite and journal.toggles < TRAIN and _may_toggle(run, other) and chance(run, HALF):
        toggle(plan, other)
    run.aimed_at, run.leeway = NONE, _ANY_LEEWAY
    for number in range(journal.toggles):
        block = journal.toggle[number]
        touch(plan, after(plan, NONE, block))
        touch(plan, departure_of(plan, block))
        if plan.unparked[block]:
            if run.replay.period.block[block].dormant or chance(run, HALF):
                strip(plan, block)
        elif chance(run, _REBUILDS):
            rebuild(run, block)
        elif chance(run, HALF):
            aim(run, after(plan, NONE, block), any_purpose(run))


@inner
def _may_toggle(run: RunState, block: int) -> bool:
    unit = run.replay.period.block[block]
    return not (unit.must_park or unit.absent)

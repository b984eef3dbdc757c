"""Simulated annealing with adaptive penalties, and the kernel's one entry."""

from math import log

from shuntplan._shunting.search.kernel.data import NONE
from shuntplan._shunting.search.kernel.neighbourhoods import (
    adjusting,
    itineraries,
    marshalling,
    regrouping,
)
from shuntplan._shunting.search.kernel.neighbourhoods.drawing import chance, member, pick
from shuntplan._shunting.search.kernel.replay.state import RULES
from shuntplan._shunting.search.kernel.run import (
    ANYTHING,
    NEIGHBOURHOODS,
    RunState,
    accept,
    note_departures,
    refresh,
    try_change,
)
from shuntplan._shunting.search.kernel.solution import (
    after,
    at,
    before,
    begin,
    commit,
    has_room,
    is_removable,
    remove,
    take_back,
    toggle,
)
from shuntplan._solving.chance import uniform
from shuntplan._solving.jit import entry, inner

# What the entry can do.
BUILD, ANNEAL, GIVE_UP, CHANGE = range(4)

(
    RETARGET,
    SHIFT,
    SORT,
    INSERT,
    STOP_OVER,
    DETOUR,
    DELETE,
    DIVIDE,
    MERGE,
    EXCHANGE,
    TRADE_TRACKS,
    TRADE_TURNS,
    REROUTE,
    REBUILD,
    UNPARK,
    REASSIGN,
    RETIME,
    HAND_OVER,
    MARSHAL,
    JOIN_ON_PLATFORM,
    JOIN_ARRIVALS,
    INSERT_HANDLING,
    RESTORE,
    REPIN,
) = range(NEIGHBOURHOODS)

_ROUNDING = 1e-6  # of a sum of costs
_STEP_WORK = 3  # drawing a change and restoring a checkpoint take as long as this many jobs
_WORDS_PER_WORK = 500
_LOOK_BACK = 6  # positions
# Where a change is aimed, in cumulative shares: the culprit's next job, its last, or an own one.
_CULPRIT_LEAVES, _CULPRIT_CAME, _OWN_EARLIER = 0.15, 0.45, 0.75
_TWO_BACK = 0.25
_DRAWS_FOR_A_VIOLATION = 4  # which matters more than an amendment
_CHANGES_AT_STAKE = 8  # accepted jobs that a change may put off


@inner
def _change(run: RunState, kind: int, position: int) -> None:
    job, prices = at(run.replay.plan, position), run.replay.prices
    run.leeway = prices.change_price * _CHANGES_AT_STAKE
    if kind in (SHIFT, SORT, STOP_OVER, DIVIDE, TRADE_TURNS, REBUILD, HAND_OVER, RESTORE):
        run.leeway += prices.undone_price * (job.count + (kind >= TRADE_TURNS))
    if kind == RETARGET:
        adjusting.retarget(run, position)
    elif kind == SHIFT:
        adjusting.shift(run, position)
    elif kind == SORT:
        adjusting.sort(run, position)
    elif kind == INSERT:
        regrouping.insert_move(run, position)
    elif kind == STOP_OVER:
        regrouping.stop_over(run, position)
    elif kind == DETOUR:
        regrouping.detour(run, position)
    elif kind == DELETE:
        regrouping.delete(run, position)
    elif kind == DIVIDE:
        regrouping.divide(run, position)
    elif kind == MERGE:
        regrouping.merge(run, position)
    elif kind == EXCHANGE:
        itineraries.exchange(run, position)
    elif kind == TRADE_TRACKS:
        adjusting.trade_tracks(run, position)
    elif kind == TRADE_TURNS:
        adjusting.trade_turns(run, position)
    elif kind == REROUTE:
        adjusting.reroute(run, position)
    elif kind == REBUILD:
        itineraries.rebuild(run, member(run, job))
    elif kind == UNPARK:
        itineraries.unpark(run, position)
    elif kind == REASSIGN:
        adjusting.reassign(run, position)
    elif kind == RETIME:
        adjusting.retime(run, position)
    elif kind == HAND_OVER:
        regrouping.hand_over(run, position)
    elif kind == MARSHAL:
        marshalling.marshal(run, position)
    elif kind == JOIN_ON_PLATFORM:
        marshalling.join_on_platform(run, position)
    elif kind == JOIN_ARRIVALS:
        marshalling.join_arrivals(run, position)
    elif kind == INSERT_HANDLING:
        marshalling.insert_handling(run, position)
    elif kind == RESTORE:
        itineraries.restore(run, position)
    elif kind == REPIN:
        adjusting.repin(run, position)


@inner
def _draw_position(run: RunState) -> int:
    """Any job, or one that may be the cause of some flaw."""
    plan, run.aimed_at = run.replay.plan, NONE
    if run.flaws == 0 or not chance(run, run.annealing.focus):
        return pick(run, plan.jobs - 1)
    for _ in range(_DRAWS_FOR_A_VIOLATION if run.score.violations else 1):
        position = run.aimed_at = run.flawed[pick(run, run.flaws)]
        if at(plan, position).trace.violations or not at(plan, position).trace.amended:
            break
    job, drawn = at(plan, position), uniform(run.replay.random)
    if job.trace.culprit != NONE and (drawn < _CULPRIT_CAME or job.count == 0):
        later = after(plan, position, job.trace.culprit)
        earlier = before(plan, position, job.trace.culprit)
        position = later if drawn < _CULPRIT_LEAVES or earlier == NONE else earlier
    elif drawn < _CULPRIT_CAME:
        position -= 1 + pick(run, _LOOK_BACK)
    elif drawn < _OWN_EARLIER and job.count:
        block = member(run, job)
        position = before(plan, position, block)
        if chance(run, _TWO_BACK):
            position = before(plan, position, block)
    return position if 0 <= position < plan.jobs - 1 else pick(run, plan.jobs - 1)


@inner
def _is_better(run: RunState) -> bool:
    score, best = run.score, run.best_score
    rank = score.loss, score.undone, score.cost
    to_beat = best.loss, best.undone, best.cost - _ROUNDING
    return score.violations == 0 and (not run.has_best or rank < to_beat)


@inner
def _keep_if_best(run: RunState) -> None:
    plan, score, best = run.replay.plan, run.score, run.best_score
    if score.violations == 0 and (score.loss, score.undone) <= (best.loss, best.undone):
        run.was_feasible = True
    if _is_better(run) and plan.journal.first:
        refresh(run)  # a departure's window reaches back past the checkpoints
    if not _is_better(run):
        return
    run.has_best, run.best_score, run.best_jobs = True, score, plan.jobs
    for position in range(plan.jobs):
        run.best_job[position] = at(plan, position)
    for block in range(run.replay.period.blocks):
        run.best_unparked[block] = plan.unparked[block]


@inner
def _adapt_penalties(run: RunState) -> None:
    """A violation's weight rises while it lasts, until the search would rather have another."""
    prices, annealing, period = run.replay.prices, run.annealing, run.replay.period
    kept, run.was_feasible = annealing.relief if run.was_feasible else annealing.retention, False
    for rule in range((period.trains + 1) * RULES):
        prices.rule_weight[rule] = 1 + (prices.rule_weight[rule] - 1) * kept
    for block in range(period.blocks):
        prices.block_weight[block] = 1 + (prices.block_weight[block] - 1) * kept
    for number in range(run.flaws):
        trace = at(run.replay.plan, run.flawed[number]).trace
        first = run.train_at[run.flawed[number]] * RULES
        for code in range(RULES if trace.violations else 0):
            if trace.violations >> code & 1:
                prices.rule_weight[first + code] += annealing.growth
        if trace.unfinished != NONE:
            prices.block_weight[trace.unfinished] += annealing.block_growth
    refresh(run)


@inner
def _step(run: RunState, kind: int, position: int, rise: float) -> None:
    plan = run.replay.plan
    begin(plan)
    if has_room(plan):
        _change(run, kind, position)
    if plan.journal.stop and not plan.journal.declined and try_change(run, rise):
        accept(run)
        _keep_if_best(run)
    else:
        take_back(plan)


@inner
def _in_cents(cost: float) -> float:
    return int(100 * cost + 0.5) / 100


@inner
def _anneal(run: RunState, work: int) -> None:
    annealing, best, until = run.annealing, run.best_score, run.work + work
    enough = annealing.enough_loss, annealing.enough_undone
    while run.work < until and run.replay.plan.jobs > 1:
        if run.has_best and (_in_cents(best.loss), _in_cents(best.undone)) <= enough:
            return
        run.work += _STEP_WORK + run.replay.word_count // _WORDS_PER_WORK
        run.steps += 1
        if run.steps % annealing.interval == 0:
            _adapt_penalties(run)
        drawn, kind = uniform(run.replay.random) * annealing.odds[NEIGHBOURHOODS - 1], 0
        while annealing.odds[kind] <= drawn:
            kind += 1
        rise = -annealing.temperature * log(1 - uniform(run.replay.random))
        _step(run, kind, _draw_position(run), rise)


@inner
def _build(run: RunState) -> None:
    """Gives jobs to the trains of the blocks that are marked as `unplanned`."""
    plan = run.replay.plan
    note_departures(run)
    for block in range(run.replay.period.blocks):
        if run.unplanned[block] and not plan.unparked[block]:
            begin(plan)
            itineraries.rebuild(run, block)
            commit(plan)
        run.unplanned[block] = False


@inner
def _give_up_one(run: RunState) -> bool:
    """Unparks a block of the first job with a violation, or of the last job before that can be."""
    plan, first = run.replay.plan, 0
    while not at(plan, first).trace.violations:
        first += 1
    begin(plan)
    for position in range(first, -1, -1):
        job = at(plan, position)
        for number in range(job.count - 1, -2, -1):
            block = job.block[number] if number >= 0 else job.trace.culprit
            if block == NONE or plan.unparked[block] or run.replay.period.block[block].must_park:
                continue
            if is_removable(job) and not run.replay.period.block[block].dormant:
                break
            toggle(plan, block)
            return True
        if is_removable(job):
            remove(plan, position)
            return True
    return False


@entry
def perform(run: RunState, task: int, amount: int, position: int) -> None:
    """ANNEAL takes an amount of work, and CHANGE a neighbourhood and a position."""
    if task == BUILD:
        _build(run)
    refresh(run)
    while task == GIVE_UP and run.score.violations and _give_up_one(run):
        commit(run.replay.plan)
        refresh(run)
    _keep_if_best(run)
    if task == ANNEAL:
        _anneal(run, amount)
    elif task == CHANGE:
        _step(run, amount, position, ANYTHING)

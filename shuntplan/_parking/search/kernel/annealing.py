"""Annealing over ejection chains: the kernel's one entry."""

import numpy as np

from shuntplan._parking.search.kernel import ruin, timelines, tuning
from shuntplan._parking.search.kernel.data import IMPOSSIBLE, NONE, PASSAGES, ParkingData
from shuntplan._parking.search.kernel.insertion import insert, leave_standing, release
from shuntplan._parking.search.kernel.ledger import lift, remember, restore
from shuntplan._parking.search.kernel.run import ChainRun, log_uniform, reinsertions
from shuntplan._parking.search.kernel.solution import Parked, clear, set_member
from shuntplan._solving.chance import below, happens, uniform
from shuntplan._solving.jit import entry, inner
from shuntplan.model.clock import ALWAYS, FOREVER

CLOSE, FILL, ANNEAL, KEEP, RESTORE_KEPT, RESTORE_BEST, APPLY_BANS, CLEAR = range(8)
_UNAFFORDABLE = 1e18


@entry
def perform(data: ParkingData, plan: Parked, run: ChainRun, task: int) -> None:
    """One entry for every task, because each entry is compiled and loaded on its own."""
    run.chain += 1
    if task == ANNEAL:
        params, best = run.params, plan.best.totals
        while (
            run.work < params.until
            and plan.totals.loss > params.enough_loss
            and (best.loss > params.target_loss or best.cost > params.target_cost)
        ):
            _chain(data, plan, run)
        return
    if task == CLOSE:
        first = data.blocks * (data.most_stays + PASSAGES)
        for row in range(first, first + data.closures):
            timelines.insert(plan, run, row)
    elif task == FILL:
        _fill(data, plan, run)
    elif task == KEEP:
        remember(data, plan, plan.kept)
    elif task in (RESTORE_KEPT, RESTORE_BEST):
        restore(data, plan, run, plan.kept if task == RESTORE_KEPT else plan.best)
    elif task == APPLY_BANS:
        _apply_bans(data, plan, run)
    else:
        for b in range(data.blocks):
            lift(data, plan, run, b)
    # While the accepted plan is copied, the standing blocks that it lacks have yet to be tried.
    while plan.totals.vanished and not run.params.copying:
        for b in range(data.blocks):
            if data.block[b].standing and not plan.route[b].stays + plan.route[b].stranded:
                leave_standing(data, plan, run, b)
    clear(run.pool)
    remember(data, plan, plan.saved)
    _note_best(data, plan, run)


@inner
def _fill(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    """Parks each block of the queue that fits without evicting another."""
    run.eviction = _UNAFFORDABLE
    for at in range(run.queued):
        b = run.queue[at]
        if plan.route[b].stranded and not data.block[b].excluded:
            lift(data, plan, run, b)
    for at in range(run.queued):
        b = run.queue[at]
        if not plan.route[b].stays and not data.block[b].excluded:
            insert(data, plan, run, b, _UNAFFORDABLE / 2)


@inner
def _apply_bans(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    if run.params.ousted != NONE:
        lift(data, plan, run, run.params.ousted)
    for p in range(data.places):
        line = plan.timeline[p]
        foreign = line.only_type != NONE and line.type_count[line.only_type] < line.stays
        if line.banned or foreign:
            for at in range(timelines.overlapping(plan, run, p, ALWAYS, FOREVER)):
                b = plan.stay[run.near[at]].block
                if b != NONE and (line.banned or data.block[b].type != line.only_type):
                    lift(data, plan, run, b)


@inner
def _chain(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    """Ruins, then puts blocks back, each evicting others, until all are in or it gives up."""
    params, now, saved = run.params, plan.totals, plan.saved.totals
    run.chain += not params.keep_weights
    run.work += tuning.CHAIN_WORK
    run.eviction = log_uniform(run, params.least_eviction, params.most_eviction)
    tolerance = -params.temperature * np.log(1 - uniform(run.random))
    ceiling = saved.cost + saved.bias + tolerance
    repairing = plan.unparked.size > 0 and happens(run.random, params.repair_share)
    restricted = NONE
    if repairing:
        ruin.offer_unparked(data, plan, run)
        # Parking one more is worth any platform, so evictions may have to outweigh one.
        run.eviction *= log_uniform(run, 1.0, params.repair_factor)
    else:
        restricted = ruin.ruin(data, plan, run)
    # Two blocks that both prefer one place would otherwise only ever evict each other.
    noisy = params.noisy_share * (1 if repairing else tuning.RUIN_NOISE_SHARE)
    if noisy and happens(run.random, noisy):
        run.noise = run.eviction * log_uniform(run, tuning.LEAST_NOISE, tuning.MOST_NOISE)
    # Most chains are short, but a long one is never out of the question.
    length = min(params.longest_chain, int(tuning.TYPICAL_CHAIN / (1 - uniform(run.random))))
    steps = run.pool.size * (tuning.SHORTEST_CHAIN + length)
    leeway = tuning.MOVES_REGAINED * data.weights.move
    while run.pool.size and steps and run.work < params.until:
        steps -= 1
        _put_one_back(data, plan, run)
        _note_best(data, plan, run)
        energy = now.cost + now.bias
        if now.loss < saved.loss and not now.vanished:
            ceiling = energy + tolerance
        if now.loss <= saved.loss and energy <= ceiling and not now.vanished:
            remember(data, plan, plan.saved)
        elif not repairing and energy > ceiling + leeway + run.eviction:
            break
    clear(run.pool)
    restore(data, plan, run, plan.saved)
    run.noise = 0
    if restricted != NONE:
        plan.timeline[restricted].banned, plan.timeline[restricted].only_type = False, NONE


@inner
def _put_one_back(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    newest = happens(run.random, tuning.NEWEST_CHANCE)
    b = run.pool.member[run.pool.size - 1 if newest else below(run.random, run.pool.size)]
    set_member(run.pool, b, False)
    run.step += 1
    block, mark, before = data.block[b], run.mark[b], reinsertions(run, b)
    doubtful = block.standing and (before >= tuning.OFTEN_EVICTED or plan.saved.route[b].stranded)
    gives_up = block.excluded or (doubtful and happens(run.random, tuning.STRAND_CHANCE))
    may_retry = not gives_up and block.movable and run.params.moves_allowed
    if not gives_up and insert(data, plan, run, b, IMPOSSIBLE):
        mark.reinsertions, mark.chain = before + 1, run.chain
    elif may_retry and happens(run.random, tuning.RETRY_CHANCE):
        release(data, plan, run, b)  # other move times may serve
    elif block.standing:
        leave_standing(data, plan, run, b)
        mark.reinsertions, mark.chain = before + 1, run.chain


@inner
def _note_best(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    now, best = plan.totals, plan.best.totals
    if not now.vanished and (now.loss, now.cost) < (best.loss, best.cost):
        remember(data, plan, plan.best)
        run.improved_at = run.work

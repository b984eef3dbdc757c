"""Annealing over ejection chains: the kernel's one entry."""

import numpy as np

from shuntplan._engine.jit import entry, inner
from shuntplan._engine.parking.search.kernel import lanes, ruin, state, tuning
from shuntplan._engine.parking.search.kernel.chance import any_scale, below, uniform
from shuntplan._engine.parking.search.kernel.copies import remember, restore
from shuntplan._engine.parking.search.kernel.insertion import insert, release
from shuntplan._engine.parking.search.kernel.ledger import lift
from shuntplan._engine.parking.search.kernel.state import NONE, Array, Data, Params, Parked, Scratch
from shuntplan.model.clock import ALWAYS, FOREVER

CLOSE, FILL, ANNEAL, RETURN_TO_BEST, APPLY_BANS, CLEAR = range(6)
_UNAFFORDABLE = 1e18


@entry
def perform(data: Data, sol: Parked, tmp: Scratch, par: Params, task: int, items: Array) -> None:
    """One entry for every task, because each entry is compiled and loaded on its own."""
    tmp.run.chain += 1
    if task == ANNEAL:
        best = sol.totals[state.BEST]
        while tmp.run.work < par.until and (
            best.loss > par.target_loss or best.cost > par.target_cost
        ):
            _chain(data, sol, tmp, par)
        return
    if task == CLOSE:
        for row in items:
            lanes.insert(sol, tmp.run, row)
    elif task == FILL:
        _fill(data, sol, tmp, par, items)
    elif task == RETURN_TO_BEST:
        restore(data, sol, tmp, state.BEST)
    elif task == APPLY_BANS:
        _apply_bans(data, sol, tmp, par)
    else:
        for b in range(len(data.block)):
            lift(data, sol, tmp, b)
    remember(data, sol, state.SAVED)
    _note_best(data, sol, tmp)


@inner
def _fill(data: Data, sol: Parked, tmp: Scratch, par: Params, blocks: Array) -> None:
    """Parks each block that fits without evicting another."""
    tmp.run.push = _UNAFFORDABLE
    for b in blocks:
        if not sol.route[b].count and not data.block[b].excluded:
            insert(data, sol, tmp, par, b, _UNAFFORDABLE / 2)
    _empty_pool(tmp)


@inner
def _apply_bans(data: Data, sol: Parked, tmp: Scratch, par: Params) -> None:
    if par.ousted != NONE:
        lift(data, sol, tmp, par.ousted)
    for p in range(len(data.place)):
        if sol.lane[p].banned:
            for at in range(lanes.overlapping(sol, tmp, p, ALWAYS, FOREVER)):
                if sol.stay[tmp.near[at]].block != NONE:
                    lift(data, sol, tmp, sol.stay[tmp.near[at]].block)


@inner
def _chain(data: Data, sol: Parked, tmp: Scratch, par: Params) -> None:
    """Ruins, then puts blocks back, each evicting others, until all are in or it gives up."""
    run, now, saved = tmp.run, sol.now, sol.totals[state.SAVED]
    run.chain += not par.keep_weights
    run.work += tuning.CHAIN_WORK
    run.push = any_scale(run, par.least_push, par.most_push)
    tolerance = -par.temperature * np.log(1 - uniform(run))
    ceiling = saved.cost + saved.guide + tolerance
    repairing = sol.members[state.UNPARKED] > 0 and uniform(run) < par.repair_share
    restricted = NONE
    if repairing:
        ruin.offer_unparked(data, sol, tmp)
        # Parking one more is worth any platform, so evictions may have to outweigh one.
        run.push *= any_scale(run, 1.0, par.repair_push)
    else:
        restricted = ruin.ruin(data, sol, tmp)
    # Two blocks that both prefer one place would otherwise only ever evict each other.
    noisy = par.noisy_share * (1 if repairing else tuning.RUIN_NOISE_SHARE)
    if noisy and uniform(run) < noisy:
        run.noise = run.push * any_scale(run, tuning.LEAST_NOISE, tuning.MOST_NOISE)
    # Most chains are short, but a long one is never out of the question.
    length = min(par.longest_chain, int(tuning.TYPICAL_CHAIN / (1 - uniform(run))))
    steps = run.pooled * (2 + length)
    while run.pooled and steps and run.work < par.until:
        steps -= 1
        _put_one_back(data, sol, tmp, par)
        _note_best(data, sol, tmp)
        energy = now.cost + now.guide
        if now.loss < saved.loss:
            ceiling = energy + tolerance
        if now.loss <= saved.loss and energy <= ceiling:
            remember(data, sol, state.SAVED)
        elif not repairing and energy > ceiling + 2 * data.weights.move + run.push:
            break
    _empty_pool(tmp)
    restore(data, sol, tmp, state.SAVED)
    run.noise = 0
    if restricted != NONE:
        sol.lane[restricted].banned, sol.lane[restricted].only_type = 0, NONE


@inner
def _put_one_back(data: Data, sol: Parked, tmp: Scratch, par: Params) -> None:
    run = tmp.run
    at = run.pooled - 1 if uniform(run) < tuning.NEWEST_CHANCE else below(run, run.pooled)
    b, mark = tmp.pool[at], tmp.mark[tmp.pool[at]]
    run.pooled -= 1
    tmp.pool[at], mark.pooled = tmp.pool[run.pooled], 0
    run.step += 1
    if insert(data, sol, tmp, par, b, state.IMPOSSIBLE):
        mark.hits = mark.hits + 1 if mark.hit_chain == run.chain else 1
        mark.hit_chain = run.chain
    elif data.block[b].movable and par.moves_allowed and uniform(run) < tuning.RETRY_CHANCE:
        release(data, sol, tmp, b)  # other move times may serve


@inner
def _empty_pool(tmp: Scratch) -> None:
    for at in range(tmp.run.pooled):
        tmp.mark[tmp.pool[at]].pooled = 0
    tmp.run.pooled = 0


@inner
def _note_best(data: Data, sol: Parked, tmp: Scratch) -> None:
    now, best = sol.now, sol.totals[state.BEST]
    if now.loss < best.loss or (now.loss == best.loss and now.cost < best.cost):
        remember(data, sol, state.BEST)
        tmp.run.improved_at = tmp.run.work

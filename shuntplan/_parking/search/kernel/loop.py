"""Annealing over ejection chains: the kernel's one entry."""

import numpy as np

from shuntplan._parking.search.kernel import lanes, merged, ruin, state, tuning
from shuntplan._parking.search.kernel.chance import any_scale
from shuntplan._parking.search.kernel.insertion import insert, leave_standing, release
from shuntplan._parking.search.kernel.ledger import lift, remember, restore
from shuntplan._parking.search.kernel.state import NONE, Array, Data, Params, Parked, Scratch
from shuntplan._solving.chance import below, uniform
from shuntplan._solving.jit import entry, inner
from shuntplan.model.clock import ALWAYS, FOREVER

# FILL takes blocks as its items, CLOSE rows of Parked.stay, RESTORE and REMEMBER a copy.
CLOSE, FILL, ANNEAL, RESTORE, REMEMBER, APPLY_BANS, CLEAR = range(7)
_UNAFFORDABLE = 1e18


@entry
def perform(data: Data, sol: Parked, tmp: Scratch, par: Params, task: int, items: Array) -> None:
    """One entry for every task, because each entry is compiled and loaded on its own."""
    tmp.run.chain += 1
    if task == ANNEAL:
        best = sol.totals[state.BEST]
        while (
            tmp.run.work < par.until
            and sol.now.loss > par.enough_loss
            and (best.loss > par.target_loss or best.cost > par.target_cost)
        ):
            _chain(data, sol, tmp, par)
        return
    if task == CLOSE:
        for row in items:
            lanes.insert(sol, tmp.run, row)
    elif task == FILL:
        _fill(data, sol, tmp, par, items)
    elif task == RESTORE:
        restore(data, sol, tmp, items[0])
    elif task == REMEMBER:
        remember(data, sol, items[0])
    elif task == APPLY_BANS:
        _apply_bans(data, sol, tmp, par)
    else:
        for b in range(len(data.block)):
            lift(data, sol, tmp, b)
    # While the accepted plan is copied, the standing blocks that it lacks have yet to be tried.
    while sol.now.vanished and not par.copying:
        for b in range(len(data.block)):
            if data.block[b].standing and not sol.route[b].count + sol.route[b].stranded:
                leave_standing(data, sol, tmp, b)
    _empty_pool(tmp)
    remember(data, sol, state.SAVED)
    _note_best(data, sol, tmp)


@merged
def _fill(data: Data, sol: Parked, tmp: Scratch, par: Params, blocks: Array) -> None:
    """Parks each block that fits without evicting another."""
    tmp.run.push = _UNAFFORDABLE
    for b in blocks:
        if sol.route[b].stranded and not data.block[b].excluded:
            lift(data, sol, tmp, b)
    for b in blocks:
        if not sol.route[b].count and not data.block[b].excluded:
            insert(data, sol, tmp, par, b, _UNAFFORDABLE / 2)


@merged
def _apply_bans(data: Data, sol: Parked, tmp: Scratch, par: Params) -> None:
    if par.ousted != NONE:
        lift(data, sol, tmp, par.ousted)
    for p in range(len(data.place)):
        lane = sol.lane[p]
        foreign = lane.only_type != NONE and sol.type_count[p, lane.only_type] < lane.stays
        if lane.banned or foreign:
            for at in range(lanes.overlapping(sol, tmp, p, ALWAYS, FOREVER)):
                b = sol.stay[tmp.near[at]].block
                if b != NONE and (lane.banned or data.block[b].type != lane.only_type):
                    lift(data, sol, tmp, b)


@merged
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
        if now.loss < saved.loss and not now.vanished:
            ceiling = energy + tolerance
        if now.loss <= saved.loss and energy <= ceiling and not now.vanished:
            remember(data, sol, state.SAVED)
        elif not repairing and energy > ceiling + 2 * data.weights.move + run.push:
            break
    _empty_pool(tmp)
    restore(data, sol, tmp, state.SAVED)
    run.noise = 0
    if restricted != NONE:
        sol.lane[restricted].banned, sol.lane[restricted].only_type = 0, NONE


@merged
def _put_one_back(data: Data, sol: Parked, tmp: Scratch, par: Params) -> None:
    run = tmp.run
    at = run.pooled - 1 if uniform(run) < tuning.NEWEST_CHANCE else below(run, run.pooled)
    b, mark = tmp.pool[at], tmp.mark[tmp.pool[at]]
    run.pooled -= 1
    tmp.pool[at], mark.pooled = tmp.pool[run.pooled], 0
    run.step += 1
    block, hits = data.block[b], mark.hits if mark.hit_chain == run.chain else 0
    doubtful = block.standing and (hits > 1 or sol.copy_route[state.SAVED, b].stranded)
    gives_up = block.excluded or (doubtful and uniform(run) < tuning.STRAND_CHANCE)
    if not gives_up and insert(data, sol, tmp, par, b, state.IMPOSSIBLE):
        mark.hits, mark.hit_chain = hits + 1, run.chain
    elif (
        not gives_up and block.movable and par.moves_allowed and uniform(run) < tuning.RETRY_CHANCE
    ):
        release(data, sol, tmp, b)  # other move times may serve
    elif block.standing:
        leave_standing(data, sol, tmp, b)
        mark.hits, mark.hit_chain = hits + 1, run.chain


@inner
def _empty_pool(tmp: Scratch) -> None:
    for at in range(tmp.run.pooled):
        tmp.mark[tmp.pool[at]].pooled = 0
    tmp.run.pooled = 0


@inner
def _note_best(data: Data, sol: Parked, tmp: Scratch) -> None:
    now, best = sol.now, sol.totals[state.BEST]
    if not now.vanished and (now.loss, now.cost) < (best.loss, best.cost):
        remember(data, sol, state.BEST)
        tmp.run.improved_at = tmp.run.work

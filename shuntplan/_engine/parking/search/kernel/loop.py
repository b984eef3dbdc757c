"""Annealing over ejection chains: the kernel's one entry."""

import numpy as np

from shuntplan._engine.jit import entry, inner
from shuntplan._engine.parking.search.kernel import lanes
from shuntplan._engine.parking.search.kernel.chance import any_scale, below, uniform
from shuntplan._engine.parking.search.kernel.copies import remember, restore
from shuntplan._engine.parking.search.kernel.insertion import insert, release
from shuntplan._engine.parking.search.kernel.ledger import lift
from shuntplan._engine.parking.search.kernel.ruin import offer_unparked, ruin
from shuntplan._engine.parking.search.kernel.state import (
    ALWAYS,
    BEST,
    FOREVER,
    IMPOSSIBLE,
    NONE,
    SAVED,
    UNPARKED,
    Array,
    State,
)

CLOSE, FILL, ANNEAL, RETURN_TO_BEST, APPLY_BANS, CLEAR = range(6)
_UNAFFORDABLE = 1e18


@entry
def perform(s: State, task: int, items: Array) -> None:
    """One entry for every task, because each entry is compiled and loaded on its own."""
    c = s.control[0]
    c.chain += 1
    if task == ANNEAL:
        while c.work < c.until and not _reached_target(s):
            _chain(s)
        return
    if task == CLOSE:
        for row in items:
            lanes.insert(s, row)
    elif task == FILL:
        _fill(s, items)
    elif task == RETURN_TO_BEST:
        restore(s, BEST)
    elif task == APPLY_BANS:
        _apply_bans(s)
    else:
        for b in range(c.blocks):
            lift(s, b)
    remember(s, SAVED)
    _note_best(s)


@inner
def _fill(s: State, blocks: Array) -> None:
    """Parks each block that fits without evicting another."""
    c = s.control[0]
    c.push = _UNAFFORDABLE
    for b in blocks:
        if not s.block[b].count and not s.block[b].excluded:
            insert(s, b, _UNAFFORDABLE / 2)
    _empty_pool(s)


@inner
def _apply_bans(s: State) -> None:
    c = s.control[0]
    if c.ousted != NONE:
        lift(s, c.ousted)
    for p in range(c.places):
        if s.place[p].banned:
            for at in range(lanes.overlapping(s, p, ALWAYS, FOREVER)):
                if s.stay[s.near[at]].block != NONE:
                    lift(s, s.stay[s.near[at]].block)


@inner
def _chain(s: State) -> None:
    """Ruins, then puts blocks back, each evicting others, until all are in or it gives up."""
    c, saved = s.control[0], s.totals[SAVED]
    c.chain += not c.keep_weights
    c.work += 20
    c.push = any_scale(s.control, c.least_push, c.most_push)
    tolerance = -c.temperature * np.log(1 - uniform(s.control))
    ceiling = saved.cost + saved.guide + tolerance
    repairing = s.member[UNPARKED, -1] > 0 and uniform(s.control) < c.repair_share
    restricted = NONE
    if repairing:
        offer_unparked(s)
        # Parking one more is worth any platform, so evictions may have to outweigh one.
        c.push *= any_scale(s.control, 1.0, c.repair_push)
    else:
        restricted = ruin(s)
    # Two blocks that both prefer one place would otherwise only ever evict each other.
    if c.noisy_share and uniform(s.control) < c.noisy_share * (1 if repairing else 0.2):
        c.noise = c.push * any_scale(s.control, 0.3, 5.0)
    # Most chains are short, but a long one is never out of the question.
    steps = c.pool * (2 + min(c.longest_chain, int(8 / (1 - uniform(s.control)))))
    while c.pool and steps and c.work < c.until:
        steps -= 1
        _put_one_back(s)
        _note_best(s)
        energy = c.cost + c.guide
        if c.loss < saved.loss:
            ceiling = energy + tolerance
        if c.loss <= saved.loss and energy <= ceiling:
            remember(s, SAVED)
        elif not repairing and energy > ceiling + 2 * c.move + c.push:
            break
    _empty_pool(s)
    restore(s, SAVED)
    c.noise = 0
    if restricted != NONE:
        s.place[restricted].banned, s.place[restricted].only_type = 0, NONE


@inner
def _put_one_back(s: State) -> None:
    c = s.control[0]
    at = c.pool - 1 if uniform(s.control) < 0.8 else below(s.control, c.pool)
    b = s.pool[at]
    c.pool -= 1
    s.pool[at] = s.pool[c.pool]
    block = s.block[b]
    block.pooled = 0
    c.step += 1
    if insert(s, b, IMPOSSIBLE):
        block.hits = block.hits + 1 if block.hit_chain == c.chain else 1
        block.hit_chain = c.chain
    elif block.movable and c.moves_allowed and uniform(s.control) < 0.7:
        release(s, b)  # other move times may serve


@inner
def _empty_pool(s: State) -> None:
    c = s.control[0]
    for at in range(c.pool):
        s.block[s.pool[at]].pooled = 0
    c.pool = 0


@inner
def _note_best(s: State) -> None:
    c, best = s.control[0], s.totals[BEST]
    if c.loss < best.loss or (c.loss == best.loss and c.cost < best.cost):
        remember(s, BEST)
        c.improved_at = c.work


@inner
def _reached_target(s: State) -> bool:
    c, best = s.control[0], s.totals[BEST]
    return best.loss <= c.target_loss and best.cost <= c.target_cost

"""Annealing over ejection chains: the kernel's one entry."""

import numpy as np

from shuntplan.analyse._search.kernel import lanes
from shuntplan.analyse._search.kernel.chance import any_scale, below, uniform
from shuntplan.analyse._search.kernel.copies import remember, restore
from shuntplan.analyse._search.kernel.insertion import insert, release
from shuntplan.analyse._search.kernel.jit import entry, inner
from shuntplan.analyse._search.kernel.ledger import lift
from shuntplan.analyse._search.kernel.ruin import ruin
from shuntplan.analyse._search.kernel.state import (
    ALWAYS,
    BEST,
    FOREVER,
    IMPOSSIBLE,
    NONE,
    SAVED,
    Array,
    State,
)

CLOSE, FILL, ANNEAL, RETURN_TO_BEST, APPLY_BANS = range(5)
_UNAFFORDABLE = 1e18


@entry
def perform(s: State, task: int, items: Array) -> None:
    """One entry for every task, because each entry is compiled and loaded on its own."""
    c = s.control[0]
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
    else:
        _apply_bans(s)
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
    for p in range(s.control[0].places):
        if s.place[p].banned:
            for at in range(lanes.overlapping(s, p, ALWAYS, FOREVER)):
                if s.stay[s.near[at]].block != NONE:
                    lift(s, s.stay[s.near[at]].block)


@inner
def _chain(s: State) -> None:
    """Ruins, then puts blocks back, each evicting others, until all are in or it gives up."""
    c, saved = s.control[0], s.totals[SAVED]
    c.chain += 1
    c.work += 20
    c.push = any_scale(s.control, c.least_push, c.most_push)
    tolerance = -c.temperature * np.log(1 - uniform(s.control))
    ceiling = saved.cost + saved.guide + tolerance
    restricted = ruin(s)
    # A chain is as likely to get twice the steps as it is half as likely: effort is spread evenly.
    steps = c.pool * (2 + min(c.longest_chain, int(3 / (1 - uniform(s.control)) ** 1.2)))
    while c.pool and steps and c.work < c.until:
        steps -= 1
        at = below(s.control, c.pool)
        b = s.pool[at]
        c.pool -= 1
        s.pool[at] = s.pool[c.pool]
        block = s.block[b]
        block.pooled = 0
        c.step += 1
        if insert(s, b, IMPOSSIBLE):
            block.hits = block.hits + 1 if block.hit_chain == c.chain else 1
            block.hit_chain, block.step = c.chain, c.step
        elif block.movable and c.moves_allowed and uniform(s.control) < 0.7:
            release(s, b)  # other move times may serve
        if c.loss < saved.loss or (c.loss == saved.loss and c.cost + c.guide <= ceiling):
            if c.loss < saved.loss:
                ceiling = c.cost + c.guide + tolerance
            remember(s, SAVED)
            _note_best(s)
    _empty_pool(s)
    restore(s, SAVED)
    if restricted != NONE:
        s.place[restricted].banned, s.place[restricted].only_type = 0, NONE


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

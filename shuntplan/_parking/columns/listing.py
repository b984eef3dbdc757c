"""Lists a family as bitmaps, a whole array at a time and in bounded memory."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np

from shuntplan._parking.columns.families import Family, State
from shuntplan._parking.rules.assignments import Bitmaps, to_bitmaps, words_for

_BATCH_WORDS = 32_768
_KEPT_ARRAYS = 512  # at most 128 MB


def list_family(family: Family, spans: int) -> Iterator[Bitmaps]:
    """Every non-empty set, once."""
    words = words_for(spans)
    batch = max(1, _BATCH_WORDS // words)
    empty = np.zeros((1, words), np.uint64)
    alone = to_bitmaps(np.eye(spans, dtype=bool))

    @cache
    def options(state: State) -> tuple[tuple[int, State, State], ...]:
        return () if state is None else tuple(family.options(state))

    @cache
    def size(state: State) -> int:
        return 1 + sum(size(inner) * size(rest) for _, inner, rest in options(state))

    def joined(span: int, inner: Bitmaps, rest: Bitmaps) -> Bitmaps:
        # NumPy is fast when the longer array is the one that runs innermost.
        short, long = sorted((inner, rest), key=len)
        return ((short | alone[span])[:, None] | long[None]).reshape(-1, words)

    @lru_cache(_KEPT_ARRAYS)
    def whole(state: State) -> Bitmaps:
        parts = [joined(span, whole(inner), whole(rest)) for span, inner, rest in options(state)]
        return np.concatenate([empty, *parts]) if parts else empty

    def batches(state: State) -> Iterator[Bitmaps]:
        """The first row of the first batch is the empty set."""
        if size(state) <= batch:
            yield whole(state)
            return
        yield empty
        for span, inner, rest in options(state):
            for inside in batches(inner):
                step = max(1, batch // len(inside))
                for after in batches(rest):
                    for at in range(0, len(after), step):
                        yield joined(span, inside, after[at : at + step])

    listed = batches(family.root)
    yield next(listed)[1:]
    yield from listed

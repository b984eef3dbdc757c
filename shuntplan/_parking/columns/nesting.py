"""The compiled dynamic programme: the most valuable set of stays that a dead end can hold.

Stays are nested or apart. So the best that can stand on top of a stay is a choice of stays that
are apart, each with the best on top of itself, and is found for every room at once.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from shuntplan._solving.jit import entry, inlined, inner

WIDTH = 8
_NUMBER = ir.IntType(32)
_VECTOR = ir.VectorType(_NUMBER, WIDTH)

# The columns of a table of stays. LATE_IN and LATE_OUT price a minute that a train lacks of
# its buffer, and AFTER is the first stay that starts when it has left.
_COLUMNS = 8
SPAN, START, END, SIZE, PRICE, LATE_IN, LATE_OUT, AFTER = range(_COLUMNS)
NO_ROOM = -1
MOST_VALUE = 2**30  # so that sums fit in 32 bits
_WORTH = PRICE  # of the stays that are worth having: their dual less their price, scaled
_GROUND = -1  # the stay under those that have none under them


def _keep_better(
    onward: Any, value: Any, into: int, old: int, taken: int, rest: int, price: int
) -> None:
    """For WIDTH 32-bit numbers. Each position counts from its table's start."""
    lanes = np.arange(WIDTH)
    after = value.flat[taken + lanes] + onward.flat[rest + lanes] - np.int32(price)
    onward.flat[into + lanes] = np.maximum(onward.flat[old + lanes], after)


def _as_vectors(
    _context: Any, onward: Any, value: Any, into: Any, old: Any, taken: Any, rest: Any, price: Any
) -> Any:
    """The same, in instructions that Numba would not choose itself. It supplies `_context`."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        onward, value = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in range(2)
        )
        into, old, taken, rest, price = arguments[2:]

        def vector_at(table: Any, position: Any) -> Any:
            return builder.bitcast(builder.gep(table, [position]), _VECTOR.as_pointer())

        def load(table: Any, position: Any) -> Any:
            return builder.load(vector_at(table, position), align=4)

        zeros = ir.Constant(_VECTOR, None)
        prices = builder.shuffle_vector(
            builder.insert_element(zeros, price, _NUMBER(0)), zeros, zeros
        )
        before = load(onward, old)
        after = builder.sub(builder.add(load(value, taken), load(onward, rest)), prices)
        better = builder.select(builder.icmp_signed(">", after, before), after, before)
        builder.store(better, vector_at(onward, into), align=4)

    return types.void(onward, value, *[types.int64] * 4, types.int32), write


keep_better: Any = _keep_better if config.DISABLE_JIT else intrinsic(_as_vectors)  # type: ignore[attr-defined]


class Offer(NamedTuple):
    """The stays that some classes of tracks can hold, in entry order. Rooms are numbered."""

    stays: NDArray[np.int64]
    less: NDArray[np.int64]  # [size, room]: the room that is left
    classes: NDArray[np.int64]
    rooms: NDArray[np.int64]  # of an empty track of each class
    role: int
    buffer: int


class Nests(NamedTuple):
    """Scratch space, with a row for each stay and one more."""

    stays: NDArray[np.int64]  # those that are worth having
    after: NDArray[np.int64]  # AFTER, among those; faster to read here than from their table
    value: NDArray[np.int32]  # [stay, room]: of it and the best on top of it
    onward: NDArray[np.int32]  # [stay, room]: of the best choice from it on
    row: NDArray[np.int64]  # for each of the offer's stays, the first one kept from it on
    room: NDArray[np.int64]  # that a chosen stay leaves on top of it

    @classmethod
    def of_size(cls, stays: int, rooms: int) -> "Nests":
        after, row, room = np.zeros((3, stays + 1), np.int64)
        value, onward = np.zeros((2, stays + 1, rooms + -rooms % WIDTH), np.int32)
        return cls(np.zeros((stays, _COLUMNS), np.int64), after, value, onward, row, room)


@entry
def best_sets(
    offer: Offer,
    duals: NDArray[np.float64],
    scale: float,
    nests: Nests,
    earned: NDArray[np.float64],
    members: NDArray[np.int8],
) -> int:
    """Fills in `earned` and `members` for the offer's classes, and returns the pairs looked at."""
    stays = nests.stays[: _keep_useful(offer, duals, scale, nests)]
    pairs, less = 0, offer.less
    for this in range(len(stays) - 1, -1, -1):
        nests.after[this] = nests.row[stays[this, AFTER]]
        pairs += nests.after[this] - this
        size, worth = stays[this, SIZE], stays[this, _WORTH]
        _find_best_on_top(stays, offer.buffer, nests, this, less[size, -1] + 1)
        for room in range(less.shape[1]):
            left = less[size, room]
            fits = left != NO_ROOM
            nests.value[this, room] = worth + nests.onward[this, left] if fits else -MOST_VALUE
    for at, number in enumerate(offer.classes):
        nests.room[: len(stays)] = NO_ROOM
        total = _choose(stays, offer, nests, _GROUND, offer.rooms[at])
        earned[number, offer.role] = total / scale
        for this in range(len(stays)):
            if nests.room[this] != NO_ROOM:
                members[number, offer.role, stays[this, SPAN]] = 1
                _choose(stays, offer, nests, this, nests.room[this])
    return pairs


@inner
def _keep_useful(offer: Offer, duals: NDArray[np.float64], scale: float, nests: Nests) -> int:
    """Rounds in favour of each stay, so that the best set is never undervalued."""
    count, kept = 0, nests.stays
    for number, stay in enumerate(offer.stays):
        nests.row[number] = count
        if duals[stay[SPAN]] > stay[PRICE]:
            for column in (SPAN, START, END, SIZE, AFTER):
                kept[count, column] = stay[column]
            kept[count, _WORTH] = np.ceil((duals[stay[SPAN]] - stay[PRICE]) * scale)
            kept[count, LATE_IN] = stay[LATE_IN] * scale
            kept[count, LATE_OUT] = stay[LATE_OUT] * scale
            count += 1
    nests.row[len(offer.stays)] = count
    return count


@inlined
def _find_best_on_top(
    stays: NDArray[np.int64], buffer: int, nests: Nests, under: int, rooms: int
) -> None:
    """Leaves it in `onward[under]`. The first stay on top also pays for the arrival's buffer."""
    onward, stop = nests.onward, nests.after[under]
    free_to_start = stop
    for room in range(onward.shape[1]):
        onward[under, room] = onward[stop, room] = 0
    for this in range(stop - 1, under, -1):
        # One that outlasts `under` is priced out, as a branch on that could not be foreseen.
        outlasts, rest = stays[this, END] > stays[under, END], min(stop, nests.after[this])
        leaving = max(outlasts * MOST_VALUE, _lack(stays, buffer, under, this, END))
        if stays[this, START] - stays[under, START] >= buffer:
            free_to_start = this
        elif not outlasts:
            both = leaving + _lack(stays, buffer, under, this, START)
            _take_if_better(nests, rooms, under, under, this, rest, both)
        _take_if_better(nests, rooms, this, this + 1, this, rest, leaving)
    for room in range(rooms):
        onward[under, room] = max(onward[under, room], onward[free_to_start, room])


@inlined
def _take_if_better(
    nests: Nests, rooms: int, into: int, old: int, taken: int, rest: int, price: int
) -> None:
    """For each room, the better of the choice in row `old`, and `taken` with the one in `rest`."""
    width = nests.value.shape[1]
    for room in range(0, rooms, WIDTH):
        at = into * width + room, old * width + room, taken * width + room, rest * width + room
        keep_better(nests.onward, nests.value, *at, price)


@inner
def _choose(stays: NDArray[np.int64], offer: Offer, nests: Nests, under: int, room: int) -> int:
    """Repeats that choice for one room, marks the stays that it takes, and returns its value."""
    stop = len(stays) if under == _GROUND else nests.after[under]
    buffer, onward = offer.buffer, nests.row  # which is no longer needed for `after`
    onward[stop] = best = 0
    first = stop
    for this in range(stop - 1, under, -1):
        onward[this] = onward[this + 1]
        if under == _GROUND or stays[this, END] <= stays[under, END]:
            taken = nests.value[this, room] + onward[nests.after[this]]
            taken -= _lack(stays, buffer, under, this, END)
            onward[this] = max(onward[this], taken)
            taken -= _lack(stays, buffer, under, this, START)
            if taken > best:
                best, first = taken, this
    while first < stop:
        nests.room[first] = offer.less[stays[first, SIZE], room]
        first = nests.after[first]
        while first < stop and onward[first] == onward[first + 1]:
            first += 1
    return best


@inlined
def _lack(stays: NDArray[np.int64], buffer: int, under: int, top: int, event: int) -> int:
    """A late arrival of the lower stay, or departure of the upper, would put them out of order."""
    if not buffer or under == _GROUND or stays[under, END] == stays[top, END]:
        return 0
    apart = abs(stays[under, event] - stays[top, event])
    if event == END:
        return max(0, buffer - apart) * stays[top, LATE_OUT]
    overtaken = apart > 0 and stays[top, START] < stays[top, END]
    return max(0, buffer - apart) * stays[under, LATE_IN] * overtaken

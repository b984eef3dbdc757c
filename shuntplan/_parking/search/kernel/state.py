"""What the kernel works on: its data, its solution, its scratch space and its parameters.

Times are minutes, sizes and costs whole units. Blocks, events and places are row numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from shuntplan.model.clock import FOREVER

Array = np.ndarray[Any, Any]
Record = Any  # one row of a structured array; the kernel changes it in place
Params = Record  # a PARAMS

NONE, IMPOSSIBLE = -1, np.inf
# Copies of the plan: the last that annealing took, the best, and one for the driver to go back to.
SAVED, BEST, KEPT = COPIES = 0, 1, 2
# Sets of blocks. A costly one has a move, wait, exchange or platform; a tight one lacks slack.
UNPARKED, COSTLY, TIGHT = SETS = 0, 1, 2
TRIAL, CHOSEN = DRAFTS = 0, 1  # routes under construction: the latest, and the best so far
PASSAGES = 2  # rows after a block's stays, for its time on the platform at either end


def entry_rank(row: int, rows: int, moved: bool, end: int) -> int:
    """Rule 5 as one number: arrivals in row order, then moved blocks, the last to leave first."""
    return row + (1 + FOREVER - end) * rows if moved else row


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    """Its fields are attributes in Python too, unless NumPy uses the name, like `size`."""
    fields = [(name, "i8") for name in integers.split()]
    return np.dtype((np.record, fields + [(name, "f8") for name in floats.split()]))


ONE_END = 1  # the set of modes of a platform or a dead end

RULES = _record(
    "most_stays tracks gap spare_platform automatic free buffer"
    " vital"  # a loss that outweighs all ordinary ones together
)
WEIGHTS = _record("move mixed_types broken_train change exchange wait buffer")
BLOCK = _record(
    "length type kind loss movable excluded standing"
    " rank"  # its row in the user's timetable
    " bulk"  # grows with size and time in the yard
    " row"  # its first in Parked.stay, Parked.copy and Data.accepted
    " legs legs_end"  # its range in Data.leg
    " group group_end"  # the range of Data.by_group whose departures it may take
    " arrival home"  # events; home is the departure that is no exchange
    " wait_in wait_out"  # pinned, or NONE
    " accepted_stays accepted_departure"  # 0 and NONE for a new block
)
EVENT = _record(
    "time platform departs group_at"
    " train train_end"  # a range of Data.by_train
    " window watched"  # the longest wait; whether it can meet a night stay or a wait
)
LEG = _record("time place modes cost")  # `modes` has a bit for each mode, here and below
PLACE = _record("capacity modes platform opening penalty passages")  # the last is a lane
SLOT = _record("time segment segment_end")
NIGHT = _record("time end")
# `rank` orders entries within a minute; for a passage it names the train.
# `arrival` and `departure` are the timetable's events that begin and end the stay, or NONE.
STAY = _record("start end place mode rank block length slot arrival departure")


class Data(NamedTuple):
    """The case. Nothing changes it."""

    rules: Record
    weights: Record
    block: Array
    event: Array
    leg: Array
    place: Array  # tracks, then platforms
    slot: Array  # the times at which automatic moves may happen
    night: Array
    accepted: Array  # the stays of the plan in force, each with a set of modes
    by_train: Array
    by_group: Array
    fits: Array  # [kind, place]: whether type and size are admitted
    joins: Array  # [place, place]: whether a move may go there, or a platform reaches it
    waste: Array  # [room // grain]: what no blocks can fill, of the smallest size
    grain: int


# `guide` is for annealing only. A standing block that is neither parked nor stranded has
# `vanished`, which happens within a chain, but in no plan.
TOTALS = _record("loss cost guide vanished touched")
# No stays if the block is unparked. A stranded one keeps its room by its first row of stays.
ROUTE = _record("count departure stranded touched")
LACK = _record("minutes place")
LANE = _record("length stays types banned only_type")


class Parked(NamedTuple):
    """The solution: the plan now, what is derived from it, and its copies."""

    now: Record  # a TOTALS
    route: Array
    stay: Array  # each block's stays and passages, then the closures
    taker: Array  # [event]: its block
    lack: Array  # [event]: what its block lacks of the buffer, and where
    mover: Array  # [slot]: the block that moves then, or NONE
    lane: Array  # one for each place, then one for the passages of each platform
    by_start: Array  # [lane, position]: rows of `stay`
    reach: Array  # [lane, position]: the latest end up to that position
    type_count: Array  # [place, type]
    members: Array  # [set]: how many
    member: Array  # [set, position]
    member_at: Array  # [set, block]
    totals: Array  # [copy]
    copy_route: Array  # [copy, block]
    copy: Array  # [copy, row of `stay`]
    touched: Array  # [copy, position]: the blocks that may differ from the copy


# `state` makes it a Generator of random numbers.
RUN = _record("state work improved_at chain step stamp victims pooled partner", "push noise")
MARK = _record("hits hit_chain victim pooled")  # `victim` is the stamp of its last eviction
NODE = _record("time leg slot")
LABEL = _record("stays mode node place", "cost")


class Scratch(NamedTuple):
    """Counters and working space, which are no part of any plan."""

    run: Record
    probe: Record  # the stay that is being priced
    mark: Array  # [block]
    pool: Array  # blocks that the chain has yet to put back
    victim: Array  # blocks in the way of the probe
    near: Array  # the answer of lanes.overlapping
    affected: Array  # stays whose slack may have changed
    node: Array
    label: Array  # [node, place]
    draft: Array  # [TRIAL or CHOSEN, stay]
    drafted: Array  # [TRIAL or CHOSEN] of ROUTE


PARAMS = _record(
    "until target_loss target_cost moves_allowed longest_chain"
    " enough_loss"  # annealing also ends when the plan in hand has no more than this
    " copying"  # only accepted routes may be taken
    " keep_weights"  # evictions stay dear from one chain to the next
    " ousted ousted_at",  # a block that this round keeps off the tracks at that time, or NONE
    "temperature least_push most_push"  # a push is the price of an eviction
    " fit repair_share repair_push noisy_share",
)

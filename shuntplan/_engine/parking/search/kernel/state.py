"""What the kernel works on: its data, its solution, its scratch space and its parameters.

Times are minutes, sizes and costs whole units. Blocks, events and places are row numbers.
"""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
Record = Any  # one row of a structured array; the kernel changes it in place
Params = Record  # a PARAMS

NONE, IMPOSSIBLE = -1, np.inf
SAVED, BEST = COPIES = 0, 1  # of the plan: the last one that annealing took, and the best
UNPARKED, COSTLY = SETS = 0, 1  # of blocks; a costly one has a move, wait, exchange or platform
TRIAL, CHOSEN = DRAFTS = 0, 1  # routes under construction: the latest, and the best so far
PASSAGES = 2  # rows after a block's stays, for its time on the platform at either end


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()]
    return np.dtype(fields + [(name, "f8") for name in floats.split()])


RULES = _record("most_stays gap night_start night_length spare_platform automatic free tracks")
WEIGHTS = _record("move mixed_types broken_train change exchange wait")
BLOCK = _record(
    "size type kind loss movable excluded"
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
# `rank` orders entries within a minute; for a passage it names the train.
STAY = _record("start end place mode rank block size slot")


class Data(NamedTuple):
    """The case. Nothing changes it."""

    rules: Record
    weights: Record
    block: Array
    event: Array
    leg: Array
    place: Array  # tracks, then platforms
    slot: Array  # the times at which automatic moves may happen
    accepted: Array  # the stays of the plan in force, each with a set of modes
    by_train: Array
    by_group: Array
    fits: Array  # [kind, place]: whether type and size are admitted
    joins: Array  # [place, place]: whether a move may go there, or a platform reaches it
    waste: Array  # [room // grain]: what no blocks can fill, of the smallest size
    grain: int


TOTALS = _record("loss cost guide touched")  # `guide` is for annealing only
ROUTE = _record("count departure touched")  # no stays if the block is unparked
LANE = _record("length stays types banned only_type")


class Parked(NamedTuple):
    """The solution: the plan now, what is derived from it, and its copies."""

    now: Record  # a TOTALS
    route: Array
    stay: Array  # each block's stays and passages, then the closures
    taker: Array  # [event]: its block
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


RUN = _record("random work improved_at chain step stamp victims pooled partner", "push noise")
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
    node: Array
    label: Array  # [node, place]
    draft: Array  # [TRIAL or CHOSEN, stay]
    drafted: Array  # [TRIAL or CHOSEN] of ROUTE


PARAMS = _record(
    "until target_loss target_cost moves_allowed longest_chain"
    " copying"  # only accepted routes may be taken
    " keep_weights"  # evictions stay dear from one chain to the next
    " ousted ousted_at",  # a block that this round keeps off the tracks at that time, or NONE
    "temperature least_push most_push"  # a push is the price of an eviction
    " fit repair_share repair_push noisy_share",
)

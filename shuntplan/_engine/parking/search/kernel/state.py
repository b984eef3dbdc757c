"""The arrays that the kernel works on. Times are minutes, sizes and costs whole units."""

from typing import Any, NamedTuple

import numpy as np

from shuntplan.model import clock

Array = np.ndarray[Any, Any]


def _constant(value: int) -> Any:
    """A NumPy scalar, because Numba compiles a function anew for each literal passed to it."""
    return np.bool_(value) if isinstance(value, bool) else np.int64(value)


NONE, ZERO, ONE = _constant(-1), _constant(0), _constant(1)
YES, NO = _constant(True), _constant(False)
ALWAYS, FOREVER = _constant(clock.ALWAYS), _constant(clock.FOREVER)
IMPOSSIBLE = np.inf

# Copies of the plan: the last one that annealing took, the best one, the one in force.
SAVED, BEST, ACCEPTED = _constant(0), _constant(1), _constant(2)
# Sets of blocks: those not parked, and those parked with a move, wait, exchange or platform.
UNPARKED, COSTLY = _constant(0), _constant(1)
# Routes under construction: the latest, and the best so far.
TRIAL, CHOSEN = _constant(0), _constant(1)

PASSAGES = 2  # rows after a block's stays, for its time on the platform at either end
SAMPLED_SLOTS = 14  # most move times that one route search considers


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()]
    return np.dtype(fields + [(name, "f8") for name in floats.split()])


BLOCK = _record(
    "size type kind loss movable excluded"
    " bulk"  # grows with size and time in the yard
    " legs legs_end"  # its range in State.leg
    " group group_end"  # the range of State.by_group whose departures it may take
    " home"  # the departure that is no exchange
    " wait_in wait_out"  # pinned, or NONE
    " count departure"  # now: its stays (0 if unparked), and its row in State.event
    " hits hit_chain victim pooled"  # search memory
)
# Arrivals come first, then departures; block b is listed with events b and n + b.
EVENT = _record(
    "time platform train train_end"  # the train is a range of State.by_train
    " window watched"  # the longest wait; whether it can meet a night stay or a wait
    " owner group_at"
)
LEG = _record("time place modes cost")
PLACE = _record("capacity modes platform opening penalty banned only_type stays types length")
# `rank` orders entries within a minute; for a passage it names the train.
# In the accepted copy `mode` is a set of modes.
STAY = _record("start end place mode rank block size slot")
SLOT = _record("time segment segment_end owner")
ROUTE = _record("count departure touched")
NODE = _record("time leg slot")
LABEL = _record("stays mode node place", "cost")
TOTALS = _record("loss cost guide touched")
CONTROL = _record(
    "blocks places tracks rows gap night_start night_length spare_platform grain"
    " move mixed broken change exchange wait"  # weights
    " automatic moves_allowed free has_accepted copying"
    " loss cost guide"  # of the plan now; `guide` is for annealing only
    " random work until stamp step chain victims partner pool"
    " ousted ousted_at"  # a block that this round keeps off the tracks at that time, or NONE
    " keep_weights longest_chain target_loss target_cost improved_at",
    "push least_push most_push fit temperature repair_share repair_push noisy_share noise",
)


class State(NamedTuple):
    control: Array  # one CONTROL
    block: Array
    event: Array
    leg: Array
    place: Array  # tracks, platforms, then one lane of passages per platform
    stay: Array  # block b has rows b * control.rows onwards; closures follow the blocks
    lane: Array  # [place, position]: its stays by start
    reach: Array  # [place, position]: the latest end up to that position
    fits: Array  # [kind, place]: whether type and size are admitted
    joins: Array  # [place, place]: whether a move may go there, or a platform reaches it
    waste: Array  # [room // control.grain]: what no blocks can fill, of the smallest size
    type_count: Array  # [place, type]
    slot: Array  # the times at which automatic moves may happen
    by_train: Array
    by_group: Array
    member: Array  # [set, position], with the set's size in the last position
    member_at: Array  # [set, block]
    route: Array  # [copy, block]
    copy: Array  # [copy, row of State.stay]
    touched: Array  # [copy, position]: the blocks that differ from the copy
    totals: Array  # [copy]
    pool: Array  # blocks that the chain has yet to put back
    victim: Array
    near: Array
    node: Array
    label: Array  # [node, place]
    draft: Array  # [TRIAL or CHOSEN, stay]
    drafted: Array  # [TRIAL or CHOSEN] of ROUTE

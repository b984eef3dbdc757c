"""The tuning numbers of annealing, for each thing that it is used for.

Prices are in the units of the default costs, in which a move costs 2.
"""

from dataclasses import asdict, dataclass, field, replace
from itertools import accumulate

from shuntplan._shunting.search.kernel.records import Record
from shuntplan.model.case import Case


@dataclass(frozen=True)
class Odds:
    """How often each kind of change is tried, in the kernel's order."""

    retarget: float = 15
    shift: float = 20
    insert: float = 8
    stop_over: float = 7
    detour: float = 8
    delete: float = 10
    divide: float = 3
    merge: float = 4
    exchange: float = 12
    trade_tracks: float = 3
    trade_turns: float = 3
    fine_tune: float = 3
    rebuild: float = 3
    unpark: float = 0


@dataclass(frozen=True)
class Recipe:
    """The kernel's record of parameters says what each means."""

    move_price: float = 0.4
    cost_price: float = 0.05
    night_price: float = 15
    change_price: float = 3
    second_price: float = 1 / 600
    undone_price: float = 13
    idle_price: float = 4
    missing_price: float = 100
    blocked_price: float = 8
    apart_price: float = 8
    overfull_price: float = 8
    late_price: float = 2
    late_second_price: float = 1 / 160
    strictness: float = 1
    temperature: float = 1.1
    margin: float = 1
    trip_margin: float = 6
    near: int = 10
    patience: int = 900
    insistence: float = 0.24
    task_insistence: float = 0.22
    retention: float = 0.978
    relief: float = 0.978
    focus: float = 0.55
    tries: int = 4
    odds: Odds = field(default_factory=Odds)

    def write(self, case: Case, params: Record) -> None:
        values, weights = asdict(self), case.settings.weights
        params["odds"] = list(accumulate(values.pop("odds").values()))
        for name, value in values.items():
            params[name] = value
        for name in ("split", "couple", "overstay", "platform", "change", "buffer", "undone"):
            params[name] = getattr(weights, name)
        params["move"] = weights.shunt_move
        # Other weights scale the prices, so that the temperatures still fit them.
        unit = float(max(weights.shunt_move / 2, weights.split / 5, weights.couple / 5)) or 1
        params["cost_price"] /= unit
        params["move_price"] *= max(_LEAST_MOVE_PRICE, float(weights.shunt_move) / 2 / unit)
        if not (case.accepted and weights.change):
            params["change"] = params["change_price"] = 0


_LEAST_MOVE_PRICE = 0.25  # even free moves must not pile up

# To find a plan with nothing left undone.
COMPLETE = Recipe()
# To find a valid plan, with as little left undone as may be.
SETTLE = replace(
    COMPLETE,
    insistence=0.6,
    task_insistence=0.02,
    retention=0.995,
    relief=0.9,
    patience=500,
    odds=Odds(unpark=3),
)
# To make a valid plan cheaper.
POLISH = replace(
    COMPLETE,
    move_price=2,
    cost_price=1,
    night_price=40,
    change_price=12,
    second_price=1 / 4000,
    undone_price=6,
    idle_price=6,
    missing_price=200,
    strictness=0.35,
    margin=1.5,
    trip_margin=6,
    insistence=0.6,
    task_insistence=0.4,
    patience=900,
    retention=0.999,
    relief=0.8,
    focus=0.65,
    odds=Odds(exchange=24, rebuild=4, delete=10),
)
POLISH_TEMPERATURES = (1.1, 0.6)  # at the start and the end of a round

"""The tuning numbers of annealing, for each thing that it is used for.

Prices are in the units of the default costs, in which a move costs 2.
"""

from dataclasses import asdict, dataclass, field, replace
from itertools import accumulate

from shuntplan._shunting.search.encoding.period import PeriodTables
from shuntplan._shunting.search.kernel.run import RunState

_LEAST_MOVE_PRICE = 0.25  # even free moves must not pile up
_SIDINGS_PER_TRY = 8  # entrances
FEW_BLOCKS, _BOOST = 5, 20
_INTRICATE = "retime", "hand_over", "join_on_platform", "join_arrivals", "insert_handling"


@dataclass(frozen=True)
class Odds:
    """How often each neighbourhood is tried, in the kernel's order."""

    retarget: float = 17
    shift: float = 22
    sort: float = 4
    insert: float = 7
    stop_over: float = 7
    detour: float = 6
    delete: float = 13
    divide: float = 3
    merge: float = 5
    exchange: float = 8
    trade_tracks: float = 2
    trade_turns: float = 2
    reroute: float = 3
    rebuild: float = 4
    unpark: float = 0
    reassign: float = 3
    retime: float = 0.3
    hand_over: float = 0.3
    marshal: float = 0.5
    join_on_platform: float = 0.3
    join_arrivals: float = 0.1
    insert_handling: float = 0.2
    restore: float = 10
    repin: float = 3

    def for_period(self, period: PeriodTables) -> "Odds":
        """Without those that could change nothing. A few blocks leave time for intricate ones."""
        useless = {
            "sort": period.yard.data.drivers == 1,
            "reassign": period.yard.data.drivers == 1,
            "exchange": len(set(period.classes.values())) == len(period.blocks),
            "detour": not any(period.needs),
            "restore": not period.data.mending,
            "repin": not period.case.pins.moves,
        }
        odds = {name: 0.0 for name, is_useless in useless.items() if is_useless}
        if len(period.blocks) <= FEW_BLOCKS:
            odds |= {name: _BOOST * getattr(self, name) for name in _INTRICATE}
        return replace(self, **odds)


@dataclass(frozen=True)
class Recipe:
    """The kernel's records `Prices` and `Annealing` say what each means."""

    move_price: float = 1
    cost_price: float = 0.17
    night_price: float = 15
    change_price: float = 3
    second_price: float = 1 / 900
    undone_price: float = 17
    idle_price: float = 4
    setting_price: float = 3
    unparked_price: float = 100
    violation_price: float = 10
    tries: int = 6
    temperature: float = 0.65
    margin: float = 0.6
    job_margin: float = 6
    near: int = 10
    focus: float = 0.72
    interval: int = 450
    growth: float = 0.3
    block_growth: float = 0.2
    retention: float = 0.987
    relief: float = 0.987
    odds: Odds = field(default_factory=Odds)

    def write(self, period: PeriodTables, run: RunState) -> None:
        prices, weights = run.replay.prices, period.case.settings.weights
        for name, value in vars(self).items():
            if name != "odds":
                setattr(prices if hasattr(prices, name) else run.annealing, name, value)
        for number, odds in enumerate(accumulate(asdict(self.odds.for_period(period)).values())):
            run.annealing.odds[number] = odds
        prices.move, prices.changed_job = float(weights.shunt_move), float(weights.per_changed_job)
        prices.split, prices.couple = float(weights.split), float(weights.couple)
        prices.overstay, prices.platform = float(weights.overstay), float(weights.platform)
        prices.buffer = float(weights.buffer)
        # Other weights scale the prices, so that the temperatures still fit them.
        unit = max(prices.move / 2, prices.split / 5, prices.couple / 5) or 1
        prices.cost_price /= unit
        prices.move_price *= max(_LEAST_MOVE_PRICE, prices.move / 2 / unit)
        prices.change_price *= period.data.mending
        if period.data.mending and period.data.buffer:  # so that slack is bought at its true price
            prices.cost_price = min(1, prices.change_price / prices.changed_job)
        prices.tries = max(self.tries, period.yard.data.sidings // _SIDINGS_PER_TRY)


# To find a plan with nothing left undone.
COMPLETE = Recipe()
# The same, for a night that is not complete at once. Its penalties adapt more slowly.
PERSIST = replace(
    COMPLETE,
    move_price=0.85,
    cost_price=0.12,
    second_price=1 / 700,
    undone_price=19,
    violation_price=7,
    temperature=0.72,
    job_margin=5,
    near=6,
    interval=1200,
    growth=0.52,
    block_growth=0.24,
    retention=0.97,
    relief=0.97,
    odds=Odds(shift=19, insert=8, detour=5, delete=10, merge=6, trade_tracks=4.5, rebuild=5),
)
# To find a valid plan, with as little left undone as may be.
SETTLE = replace(
    COMPLETE,
    temperature=0.85,
    setting_price=1.5,
    growth=0.6,
    block_growth=0.02,
    retention=0.995,
    relief=0.9,
    interval=500,
    odds=Odds(unpark=3),
)
# To park every block, whatever tasks that costs; and then to do as many as may be.
PARK_ALL = replace(COMPLETE, undone_price=4, block_growth=0)
FEWEST_UNDONE = replace(
    PERSIST, move_price=0.7, undone_price=12, interval=1100, growth=0.6, block_growth=0.02
)
# To make a valid plan cheaper.
POLISH = replace(
    COMPLETE,
    move_price=2,
    cost_price=1,
    night_price=40,
    second_price=1 / 3000,
    undone_price=6,
    idle_price=6,
    setting_price=2,
    unparked_price=200,
    violation_price=2.3,
    tries=10,
    margin=0.9,
    job_margin=4,
    near=7,
    interval=900,
    growth=0.55,
    block_growth=0.4,
    retention=0.999,
    relief=0.8,
    focus=0.68,
    odds=Odds(
        retarget=20,
        shift=15,
        sort=2,
        insert=4,
        stop_over=7,
        detour=2,
        delete=22,
        divide=2.5,
        exchange=32,
        trade_tracks=3,
        trade_turns=1,
        reroute=2,
        rebuild=6,
        reassign=0.8,
        retime=0.4,
        hand_over=0.3,
        marshal=0.2,
        join_on_platform=0.1,
        insert_handling=0.1,
    ),
)
POLISH_TEMPERATURES = (0.95, 0.42)  # at the start and the end of a round
POLISH_STRICTNESS = 2.4  # violations are this much dearer at its end, so that it ends valid
REPAIR = replace(COMPLETE, move_price=2, cost_price=0.8)
# To keep as many of the accepted jobs as may be.
MEND = replace(
    COMPLETE,
    cost_price=0.15,
    move_price=0.3,
    undone_price=12,
    idle_price=3,
    setting_price=0.7,
    violation_price=11,
    temperature=0.5,
    margin=1.4,
    near=20,
    focus=0.9,
    interval=120,
    growth=0.5,
    block_growth=0.25,
    retention=0.99,
    relief=0.7,
    odds=Odds(
        retarget=21,
        shift=33,
        sort=5,
        stop_over=5,
        detour=2,
        exchange=6,
        reassign=8,
        retime=6,
        insert_handling=4,
        restore=16,
    ),
)
BUFFER_HEAT = 4.5  # the first temperature, as slack takes several changes at once
MEND_WIDELY = replace(COMPLETE, change_price=1)
MEND_AFRESH = replace(COMPLETE, change_price=0.05)
SETTLE_AFRESH = replace(SETTLE, change_price=MEND_AFRESH.change_price)
# To mend where some train must run short. Even a slight violation soon outweighs a block.
SETTLE_MENDED = replace(
    MEND,
    interval=60,
    growth=1.5,
    block_growth=0.02,
    retention=0.997,
    odds=replace(MEND.odds, unpark=8),
)

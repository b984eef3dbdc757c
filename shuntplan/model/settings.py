"""Every setting, with its default and its limits. Valid in config.yaml and in override files."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from shuntplan.model.clock import DAY

# A limit in one of these would silently replace the same limit in a field's own `Field`.
Weight = Annotated[Decimal, Field(ge=0, le=100_000, decimal_places=2)]
Penalty = Annotated[Decimal, Field(gt=0, le=100_000, decimal_places=2)]
Minutes = Annotated[int, Field(ge=0, le=DAY)]
TimeOfDay = Annotated[int, Field(ge=0, lt=DAY), "HH:MM"]  # files write it as a time


class _SettingsGroup(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)


class Weights(_SettingsGroup):
    unparked: Penalty = Field(Decimal(1000), description="An unparked block")
    unparked_detached: Penalty = Field(Decimal(800), description="The same, if detached")
    platform: Weight = Field(Decimal(500), description="A platform used, once per period")
    move: Weight = Field(Decimal(50), description="An automatic move")
    mixed_types: Weight = Field(Decimal(25), description="A track that holds several types")
    broken_train: Weight = Field(Decimal(10), description="Each further place of one train")
    track: Weight = Field(Decimal(1), description="A track used")
    change: Weight = Field(Decimal(20), description="A change from the accepted plan")
    changed_job: Weight | None = Field(
        None, description="With a layout: a job that differs from the accepted. Default: change / 4"
    )
    exchange: Weight = Field(Decimal(2), description="A block that takes another's departure")
    wait: Weight = Field(Decimal(1), description="A minute of waiting on a platform")
    buffer: Weight = Field(Decimal(12), description="A minute that a train lacks of its buffer")
    undone: Penalty = Field(Decimal(200), description="With a layout: a task left undone")
    shunt_move: Weight = Field(Decimal(2), description="With a layout: a move")
    split: Weight = Field(Decimal(5), description="With a layout: a split")
    couple: Weight = Field(Decimal(5), description="With a layout: a couple")
    overstay: Weight = Field(
        Decimal(1), description="With a layout: 10 minutes that an action outlasts its least time"
    )

    @property
    def per_changed_job(self) -> Decimal:
        """To change a block's track changes about four jobs."""
        return self.change / 4 if self.changed_job is None else self.changed_job


class NightWindow(_SettingsGroup):
    """Minutes after midnight. A window that starts later than it ends spans midnight."""

    start: TimeOfDay = Field(30, alias="from", description="When the night starts")
    end: TimeOfDay = Field(390, alias="to", description="When the night ends")


class Interval(_SettingsGroup):
    """Two times as they were typed, since only the timetable's clock can read them."""

    start: str | None = Field(None, alias="from", description="The first moment")
    end: str | None = Field(None, alias="to", description="The end")


class Sheets(_SettingsGroup):
    arrivals: str | None = Field(None, description="The sheet with the list of arrivals")
    departures: str | None = Field(None, description="The sheet with the list of departures")


class MoveGap(_SettingsGroup):
    one_driver: int = Field(20, ge=1, le=DAY, description="Minutes around a move with one driver")
    two_drivers: int = Field(10, ge=1, le=DAY, description="Minutes around a move with two")


class Delays(_SettingsGroup):
    distribution: Literal["exponential", "lognormal", "uniform"] = Field(
        "exponential", description="The shape of random delays"
    )
    arrival_mean: float = Field(3.0, ge=0, le=DAY, description="Mean arrival delay in minutes")
    departure_mean: float = Field(1.0, ge=0, le=DAY, description="Mean departure delay in minutes")
    runs: int = Field(1000, ge=1, le=100_000, description="Replays under random delays")


class Settings(_SettingsGroup):
    automatic: bool = Field(True, description="Add the moves and platform nights that are needed")
    matching: Literal["fixed", "free"] = Field(
        "fixed", description="Whether departures of one type and size may be exchanged"
    )
    waiting: Literal["fixed", "free"] = Field(
        "free", description="Whether the plan may add waits on platforms to the pinned ones"
    )
    arrival_window: Minutes = Field(0, description="Minutes a block may wait after it arrives")
    departure_window: Minutes = Field(0, description="Minutes a block may wait before it departs")
    drivers: int | None = Field(
        None, ge=1, le=64, description="Default: the crew, or what the timetable needs"
    )
    one_driver_interval: Minutes = Field(
        20, description="One driver is enough if arriving trains are this many minutes apart"
    )
    move_gap: MoveGap = MoveGap()
    night_window: NightWindow = NightWindow()
    buffer: Minutes = Field(
        0, description="Minutes of delay that each train should be able to have"
    )
    horizon: Interval = Field(Interval(), description="With a layout: when actions may happen")
    stand_still: bool = Field(True, description="With a layout: no block rolls along its track")
    max_overstay: Minutes = Field(
        30, description="With a layout: minutes that an action may be drawn out to keep a place"
    )
    weights: Weights = Weights()
    time_limit: float = Field(30.0, gt=0, le=86_400, description="Seconds of search for a case")
    seed: int = Field(0, ge=0, lt=2**31, description="Seeds the search and the random delays")
    solver: Literal["highs", "cbc"] = Field("highs", description="The MIP solver")
    assignment_budget: int = Field(
        100_000, ge=1, le=10**9, description="Most rows for a complete assignments.parquet"
    )
    equal_plans_cap: int = Field(50, ge=1, le=10_000, description="Count equal plans up to this")
    delays: Delays = Delays()
    empty_period: bool = Field(False, description="The period is meant to have no blocks")
    date_order: Literal["day_first", "month_first"] | None = Field(
        None, description="How to read 03/04/2027. Default: as the other dates show"
    )
    day_starts: TimeOfDay | None = Field(
        None, description="For times with no day: earlier ones belong to the next morning"
    )
    week_starts: Literal["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"] | None = Field(
        None, description="The first day of a weekly pattern. Default: after its longest pause"
    )
    time_zone: str | None = Field(
        None, description="The depot's zone, such as Europe/Copenhagen, for counting true time"
    )
    sheet: str | None = Field(
        None, description="The sheet of a workbook. Default: the one with a blocks table"
    )
    sheets: Sheets = Field(Sheets(), description="For two lists. Default: found by their names")
    columns: dict[str, tuple[str, ...]] | None = Field(
        None, description="The headers that a column goes by, in any table"
    )
    dates: Interval = Field(Interval(), description="The span on which times of day are repeated")
    standing: dict[str, str] | None = Field(
        None, description="The track of each unit that departs without arriving, deepest first"
    )
    carry_from: str | None = Field(
        None, description="The period whose accepted plan leaves the blocks that stand at the start"
    )

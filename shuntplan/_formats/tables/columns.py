"""The columns of a blocks table, and of a list of arrivals or of departures."""

from shuntplan._formats.tables.schema import Schema
from shuntplan.model import limits

ARRIVAL_COLUMNS = (
    *("arrival_time", "arrival_platform", "arrival_train", "arrival_position"),
    *("detached", "arrival_window"),
)
DEPARTURE_COLUMNS = (
    *("departure_time", "departure_platform", "departure_train", "departure_position"),
    *("attached", "departure_window"),
)
SHUNTING_COLUMNS = ("arrival_end", "departure_end", "tasks", "end_track")
_REQUIRED = ("block", "type", "size", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2])
_OPTIONAL = (*ARRIVAL_COLUMNS[2:], *DEPARTURE_COLUMNS[2:], "start_track", "locked")
_OF_A_LIST = ("time", "platform", "train", "position")
PASSING = Schema(("from", "to", "uses"), ("train", "days", "date"), limits.BLOCKS)
EVERY_COLUMN = (*_REQUIRED, *_OPTIONAL, *SHUNTING_COLUMNS, *_OF_A_LIST, "days", *PASSING.required)


def blocks_schema(has_layout: bool, has_dates: bool) -> Schema:
    """A column that means nothing to the case may hold anything, or be there twice."""
    optional = (*_OPTIONAL, *(SHUNTING_COLUMNS if has_layout else ()))
    return Schema(_REQUIRED, (*optional, "days") if has_dates else optional, limits.BLOCKS)


def list_schemas(has_layout: bool) -> list[Schema]:
    """For the arrivals and the departures. `also` has the names that a blocks table would use."""
    sides = (
        (ARRIVAL_COLUMNS, ("arrival_end", "tasks", "end_track")),
        (DEPARTURE_COLUMNS, ("departure_end", "tasks")),
    )
    return [
        Schema(
            ("type", "size", *_OF_A_LIST[:2]),
            ("block", *_OF_A_LIST[2:], "days", *own[4:], "start_track", "locked")
            + (shunting if has_layout else ()),
            limits.BLOCKS,
            also=dict(zip(_OF_A_LIST, own, strict=False)),
        )
        for own, shunting in sides
    ]

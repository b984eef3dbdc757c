"""The columns of each kind of table, and the other headers that they are read under."""

from collections.abc import Sequence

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
SPELL_TIMES = ("off_time", "on_time")
_REQUIRED = ("block", "type", "size", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2])
_OF_ANY = ("start_track", "locked", "unit", "date", "days")
_OWN_DATES = ("arrival_date", "departure_date")
_OPTIONAL = (*ARRIVAL_COLUMNS[2:], *DEPARTURE_COLUMNS[2:], *_OF_ANY, *_OWN_DATES)
_OF_A_LIST = ("time", "platform", "train", "position")
_OF_A_SPELL = {
    f"{side}_{what}": f"{event}_{what}"
    for side, event in (("off", "departure"), ("on", "arrival"))
    for what in _OF_A_LIST[1:]
}
_SYNONYMS = {
    "unit": "unitno unitnumber",
    "date": "datum dato",
    "days": "day daysrun rundays runningdays operatingdays daysofoperation daysofweek runson",
    "tasks": "task tasklist tasksmin tasksmins tasksminutes tasksinminutes",
}
_SPELL_SYNONYMS = _SYNONYMS | {
    "block": "diagram",
    "type": "class",
    "size": "length cars",
    "off_time": "offdepot",
    "on_time": "ondepot",
    "off_train": "headcodeout",
    "on_train": "headcodein",
}

PASSING = Schema(
    ("from", "to", "uses"), ("train", "days", "date"), limits.BLOCKS, synonyms=_SYNONYMS
)
EVERY_COLUMN = (
    *(*_REQUIRED, *_OPTIONAL, *SHUNTING_COLUMNS, *_OF_A_LIST),
    *(*SPELL_TIMES, *_OF_A_SPELL, *PASSING.required),
)


def blocks_schema(more: Sequence[str] = ()) -> Schema:
    return Schema(
        _REQUIRED,
        (*_OPTIONAL, *more),
        limits.BLOCKS,
        synonyms=_SYNONYMS,
        instead={"block": "unit"},
    )


def list_schemas(more: Sequence[str] = ()) -> list[Schema]:
    """For the arrivals and the departures. `also` has the names that a blocks table would use."""
    sides = (
        (ARRIVAL_COLUMNS, ("arrival_end", "tasks", "end_track")),
        (DEPARTURE_COLUMNS, ("departure_end", "tasks")),
    )
    return [
        Schema(
            ("type", "size", *_OF_A_LIST[:2]),
            ("block", *_OF_A_LIST[2:], *own[4:], *_OF_ANY, *(c for c in more if c in its)),
            limits.BLOCKS,
            also=dict(zip(_OF_A_LIST, own, strict=False)) | {"date": date},
            synonyms=_SYNONYMS,
        )
        for (own, its), date in zip(sides, _OWN_DATES, strict=True)
    ]


def spells_schema(more: Sequence[str] = ()) -> Schema:
    """A row for each spell in service: the unit leaves, and comes back."""
    optional = ("block", *_OF_A_SPELL, *ARRIVAL_COLUMNS[4:], *DEPARTURE_COLUMNS[4:], *_OF_ANY)
    return Schema(
        ("type", "size", *SPELL_TIMES, "platform"),
        (*optional, *more),
        limits.BLOCKS,
        also=_OF_A_SPELL,
        synonyms=_SPELL_SYNONYMS,
        instead={"platform": "off_platform"},
    )

"""blocks.parquet: the typed timetable."""

from datetime import tzinfo
from pathlib import Path

from shuntplan._formats.files import replacing
from shuntplan._formats.tables.columns import (
    PLAIN_COLUMNS,
    UNIT_COLUMNS,
)
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.spelled import typed_cells
from shuntplan.model.case import Case
from shuntplan.model.timetable import Event, event_times


def write_blocks(path: Path, case: Case) -> None:
    """Without dates, a time is the duration since the pattern's Monday or first midnight."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    clock, dated, zone = case.clock, case.clock.kind == "dates", _zone(case)

    def time(event: Event) -> object:
        return clock.to_datetime(event.at, with_offset=bool(zone)) if dated else event.at

    types = {"size": pa.decimal128(9, 3)}
    types |= dict.fromkeys(("detached", "attached", "locked"), pa.bool_())
    for side in ("arrival", "departure"):
        types[f"{side}_time"] = pa.timestamp("ms", zone) if dated else pa.duration("s")
        types[f"{side}_window"] = pa.int16()
    columns = [*PLAIN_COLUMNS, *table_kind(case.depot).columns]
    columns += UNIT_COLUMNS if any(block.unit for block in case.blocks) else ()
    metadata = {"clock": clock.kind, "unit": case.depot.unit}
    schema = pa.schema([(name, types.get(name, pa.string())) for name in columns], metadata)
    table = pa.Table.from_pylist([typed_cells(block, time) for block in case.blocks], schema)
    with replacing(path) as scratch:
        pq.write_table(table, scratch)


def _zone(case: Case) -> str | tzinfo | None:
    """Times in the repeated hour are told apart by a zone, which then holds for all times."""
    for second in event_times(case.blocks):
        if case.clock.season(second):
            return case.settings.time_zone or case.clock.to_datetime(second).tzinfo
    return None

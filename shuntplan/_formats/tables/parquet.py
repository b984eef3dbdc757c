"""blocks.parquet: the typed timetable."""

from pathlib import Path

from shuntplan._formats.files import replacing
from shuntplan._formats.tables.columns import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.shunting import tasks_text
from shuntplan.model.case import Case


def write_blocks(path: Path, case: Case) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    blocks, text = case.blocks, pa.string()
    columns = {
        "block": pa.array([block.name for block in blocks], text),
        "type": pa.array([block.type for block in blocks], text),
        "size": pa.array([block.size for block in blocks], pa.decimal128(9, 3)),
    }
    # Without dates, a time is the duration since the pattern's Monday or first midnight.
    clock, dated = case.clock, case.clock.kind == "dates"
    # Times in the repeated hour are told apart by a zone, which then holds for the whole column.
    repeated = next((e.at for b in blocks for e in b.events if clock.season(e.at)), None)
    zone = (
        None if repeated is None else case.settings.time_zone or clock.to_datetime(repeated).tzinfo
    )
    kinds = (
        pa.timestamp("ms", zone) if dated else pa.duration("s"),
        text,
        text,
        text,
        pa.bool_(),
        pa.int16(),
    )
    for names, events in (
        (ARRIVAL_COLUMNS, [block.arrival for block in blocks]),
        (DEPARTURE_COLUMNS, [block.departure for block in blocks]),
    ):
        rows = [
            (
                clock.to_datetime(e.at, with_offset=bool(zone)) if dated else e.at,
                e.platform,
                e.train or None,
                e.position or None,
                e.coupled,
                e.window,
            )
            if e
            else (None,) * len(names)
            for e in events
        ]
        for n, (column, kind) in enumerate(zip(names, kinds, strict=True)):
            columns[column] = pa.array([row[n] for row in rows], kind)
    columns["start_track"] = pa.array([block.start_track for block in blocks], text)
    columns["locked"] = pa.array([block.locked for block in blocks], pa.bool_())
    more = {
        "arrival_end": [block.arrival and block.arrival.end for block in blocks],
        "departure_end": [block.departure and block.departure.end for block in blocks],
        "tasks": [tasks_text(block.tasks) or None for block in blocks],
        "end_track": [block.end_track for block in blocks],
    }
    columns |= {name: pa.array(more[name], text) for name in table_kind(case.depot).columns}
    trains = [(b.arrival.train if b.arrival else b.start_train) or None for b in blocks]
    columns["arrival_train"] = pa.array(trains, text)
    if any(block.unit for block in blocks):
        for name in ("unit", "arrival_diagram", "departure_diagram"):
            columns[name] = pa.array([getattr(block, name) or None for block in blocks], text)
    table = pa.table(columns, metadata={"clock": case.clock.kind, "unit": case.depot.unit})
    with replacing(path) as scratch:
        pq.write_table(table, scratch)

"""The parse stage: from the user's files to blocks.parquet and the typed case."""

from pathlib import Path

__all__ = ["run"]


def run(
    name: str,
    depot: Path,
    blocks: Path,
    config: Path | None,
    overrides: object,
    accepted: Path | None,
    folder: Path,
    use_overrides: bool = True,
) -> None:
    """Writes nothing if it raises InputError."""
    from shuntplan._formats import handoff
    from shuntplan._formats.case import read_case
    from shuntplan._formats.tables.spelled import write_blocks

    case = read_case(name, depot, blocks, config, overrides, accepted, use_overrides=use_overrides)
    write_blocks(folder / "blocks.parquet", case)
    handoff.save(folder, case)

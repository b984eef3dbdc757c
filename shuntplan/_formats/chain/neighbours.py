"""The files of the periods before and after a case. Quick to import, for the Snakefile."""

import os
from dataclasses import dataclass
from pathlib import Path

from shuntplan._formats.tables.periods import files_of, passing_files, period_files
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.source import decode, read_bytes
from shuntplan.model.spots import Report, Unreadable


@dataclass(frozen=True)
class Periods:
    """The periods of one depot in a planning folder."""

    accepted_folder: Path  # config/accepted/<depot>
    use_overrides: bool = True

    @classmethod
    def beside(cls, depot: Path, use_overrides: bool = True) -> "Periods":
        inputs = (depot if len(depot.parts) > 2 else depot.absolute()).parent
        return cls(inputs.parent.parent / "config/accepted" / inputs.name, use_overrides)

    @property
    def depot(self) -> Path:
        return self._config_folder.parent / "inputs" / self.accepted_folder.name / "depot.yaml"

    @property
    def config(self) -> Path | None:
        return _if_there(self._config_folder / "config.yaml")

    def accepted(self, period: str) -> Path:
        return self.accepted_folder / f"{period}.yaml"

    def overrides(self, period: str) -> Path | None:
        return _if_there(self._overrides_folder / f"{period}.yaml") if self.use_overrides else None

    def table(self, period: str) -> Path | None:
        is_there = os.path.exists(self.depot) and os.access(self.depot.parent, os.R_OK)
        tables = period_files(self.depot.parent, period) if is_there else {}
        return tables[period][0] if period in tables else None

    def is_finished(self, period: str) -> bool:
        """Also without `use_overrides`, since this is no decision about the plan."""
        from shuntplan._formats.text.values import flag

        node = peek_value(self._overrides_folder / f"{period}.yaml", "finished")
        return bool(node and node.read(flag))

    def after(self, period: str) -> list[str]:
        """The other periods that carry from it, and have a table."""
        paths = sorted(self._overrides_folder.glob("*.yaml")) if self.use_overrides else []
        carrying = (path.stem for path in paths if _carried_from(path, naming=period) == period)
        return [other for other in carrying if other != period and self.table(other)]

    @property
    def _config_folder(self) -> Path:
        return self.accepted_folder.parent.parent

    @property
    def _overrides_folder(self) -> Path:
        return self._config_folder / "overrides" / self.accepted_folder.name


def neighbour_files(
    depot: Path, period: str, config: Path | None, overrides: Path | None, use_overrides: bool
) -> dict[str, Path]:
    """The files of other periods that a case is read from, by their role."""
    periods = Periods.beside(depot, use_overrides)
    files: dict[str, Path | None] = {}
    others = periods.after(period)
    if before := _carried_from(overrides) or _carried_from(config):
        files["carried"] = periods.accepted(before)
        if before != period and not periods.is_finished(before):
            others.append(before)
            earliest = _carried_from(periods.overrides(before))
            files[f"{before}: carried"] = (
                _if_there(periods.accepted(earliest)) if earliest else None
            )
    for other in others:
        table = periods.table(other)
        files[f"{other}: overrides"] = periods.overrides(other)
        roles = (f"{other}: blocks", f"{other}: departures")
        files |= zip(roles, files_of(table) if table else (), strict=False)
        files[f"{other}: passing"] = next(iter(passing_files(table) if table else ()), None)
    return {role: path for role, path in files.items() if path}


def peek_value(path: Path, key: str, naming: str = "") -> Node | None:
    """A key of a file that parse has yet to read, and to report any mistake in.

    Most files lack the key, or the text `naming`, and are spared the parser.
    """
    try:
        text = decode(read_bytes(path))
    except Unreadable:
        return None
    if key not in text or (naming.isascii() and naming not in text):
        return None
    from shuntplan._formats.text.yaml_file import load_yaml

    top = load_yaml(path, Report())
    node = top.entries().get(key) if top else None
    return node if node and node.value is not None else None


def _carried_from(path: Path | None, naming: str = "") -> str | None:
    node = peek_value(path, "carry_from", naming) if path else None
    return node.read(str) if node else None


def _if_there(path: Path) -> Path | None:
    return path if os.path.exists(path) else None  # which bears a name that is too long

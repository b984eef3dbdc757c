"""The files of a feed, in a zip or a folder.

They are streamed with the csv module: a nation's stop_times.txt need not fit in memory, and the
GTFS libraries bring a geospatial stack for what is five plain tables here.
"""

import csv
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from shuntplan._formats.tables.record import TableRow
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.spots import Report, Spot, listed, quoted

# zipfile raises RuntimeError for a password, or a compression that it lacks.
_DAMAGE = (OSError, EOFError, RuntimeError, csv.Error, zipfile.BadZipFile, zlib.error)


class Feed:
    """A file or column that is missing raises InputError at once; values go to the report."""

    def __init__(self, path: Path, report: Report) -> None:
        self._path, self._report = path, report
        with self._refusing_damage(""):
            if path.is_dir():
                files = (*path.iterdir(), *path.glob("*/*.txt"))
                names = [file.relative_to(path).as_posix() for file in files]
            else:
                with zipfile.ZipFile(path) as archive:
                    names = archive.namelist()
        # Zipping a folder puts the files one level down.
        paths = [PurePosixPath(name) for name in names]
        folders = sorted(str(p.parent) for p in paths if p.name.lower() == "trips.txt")
        if folders[1:] and folders.count(".") != 1:
            message = f"It holds several feeds, in the folders {listed(map(quoted, folders))}."
            raise self._refusal("", message, "Unpack it, and give the folder that you mean.")
        folder = PurePosixPath("." if "." in folders or not folders else folders[0])
        self._files = {
            p.name.lower(): n for p, n in zip(paths, names, strict=True) if p.parent == folder
        }

    def has(self, name: str) -> bool:
        return name in self._files

    def spot(self, name: str = "") -> Spot:
        return self._report.file(self._path / name)

    def optional_rows(
        self, name: str, required: Sequence[str], only: Collection[str] | None = None
    ) -> Iterator[TableRow]:
        return self.rows(name, required, only) if self.has(name) else iter(())

    def rows(
        self, name: str, required: Sequence[str], only: Collection[str] | None = None
    ) -> Iterator[TableRow]:
        """With `only`, the rows that have one of those values in the first required column."""
        if not self.has(name):
            raise self._refusal("", f"The feed has no {name}.", "Is it a whole GTFS feed?")
        spot = self.spot(name)
        with self._refusing_damage(name), self._open(name) as data:
            text = io.TextIOWrapper(data, "utf-8-sig", errors="replace", newline="")
            reader = csv.reader(text, skipinitialspace=True)
            rows = (cells for cells in reader if any(map(str.strip, cells)))
            header = [cell.strip().lower() for cell in next(rows, required)]
            if missing := [column for column in required if column not in header]:
                message = f"The first line lacks {listed(map(quoted, missing))}."
                hint = "GTFS files are UTF-8, with commas, and start with their header."
                raise self._refusal(name, message, hint)
            key = header.index(required[0])
            line = reader.line_num
            for cells in rows:
                first, line = line + 1, reader.line_num
                if _swallows_lines(cells, len(header)):
                    message = "A quote opens here, and is not closed on its line."
                    spot.at(f"line {first}").error("open-quote", message, "Close it, or remove it.")
                elif len(cells) != len(header) and any(cells[len(header) :]):
                    message = f"The line has {len(cells)} values, but the header {len(header)}."
                    spot.at(f"line {line}").error("ragged-row", message)
                elif only is None or "".join(cells[key : key + 1]).strip() in only:
                    values = dict(zip(header, map(str.strip, cells), strict=False))
                    yield TableRow(values, spot.at(f"line {line}"))

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if self._path.is_dir():
            with (self._path / self._files[name]).open("rb") as file:
                yield file
        else:
            with zipfile.ZipFile(self._path) as archive, archive.open(self._files[name]) as file:
                yield file

    @contextmanager
    def _refusing_damage(self, name: str) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            hint = "Give a GTFS feed as a zip file or a folder."
            raise self._refusal(name, f"Cannot read it: {error}.", hint) from None

    def _refusal(self, name: str, message: str, hint: str) -> InputError:
        return InputError([Problem("bad-feed", message, file=str(self._path / name), hint=hint)])


def _swallows_lines(cells: Sequence[str], columns: int) -> bool:
    """Stray quotes are read leniently, but a text of several lines must not be the next rows."""
    return any(
        "\n" in cell and (len(cells) != columns or cell.count(",") >= columns - 1) for cell in cells
    )

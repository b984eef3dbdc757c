"""A new planning folder, with one small case in it."""

import errno
import os
from pathlib import Path

from shuntplan._formats.files import write_text

_EXAMPLE = Path(__file__).with_name("example_folder")
_IGNORED = "/results/\n/comparisons/\n/.snakemake/\n"


def create(directory: Path) -> list[Path]:
    """Returns the files written. Raises FileExistsError, and writes none, if one is there."""
    texts = {
        directory / source.relative_to(_EXAMPLE): source.read_text(encoding="utf-8")
        for source in sorted(_EXAMPLE.rglob("*"))
        if source.is_file()
    }
    for path in texts:
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, "File exists", str(path))
    if not os.path.lexists(directory / ".gitignore"):
        texts[directory / ".gitignore"] = _IGNORED
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)

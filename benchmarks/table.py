"""The one Markdown table that every benchmark adds its rows to."""

import os
import platform
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    ours: str
    against: str
    theirs: str
    ratio: str
    target: str
    met: bool


HEADER = "| Work | Ours | Against | Theirs | Ratio | Target | Met |\n" + "|---" * 7 + "|"


def line(row: Iterable[object]) -> str:
    *cells, met = row
    return f"| {' | '.join(map(str, cells))} | {'yes' if met else 'NO'} |"


def seconds(value: float) -> str:
    return f"{value:.0f} s" if value >= 100 else f"{value:.3g} s"


def faster(
    work: str, ours: float | None, against: str, theirs: float, capped: bool, times: int
) -> Row:
    """`ours` is None if we fell short. If the baseline hit its cap, the ratio is a lower limit."""
    least = "at least " if capped else ""
    return Row(
        work,
        "not reached" if ours is None else seconds(ours),
        against,
        least + seconds(theirs),
        "-" if ours is None else f"{least}{theirs / ours:.1f} times faster",
        f"{times} times faster",
        ours is not None and theirs >= times * ours,
    )


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(names, platform.processor() or platform.machine())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{processor}, {cores} cores, {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )

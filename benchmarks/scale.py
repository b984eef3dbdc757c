"""The whole workflow on the large depots, start-up and pages included."""

from collections.abc import Iterator

from benchmarks.cases import LARGE
from benchmarks.search import PLAIN_MIP, plain_mip_seconds
from benchmarks.table import Row, faster, seconds
from benchmarks.workflow import whole_workflow
from shuntplan._parking.search import compile_search

_SETTINGS = {"time_limit": 5}


def rows(cap: float) -> Iterator[Row]:
    compile_search()
    week, _, summary = whole_workflow(LARGE / "week-1027", _SETTINGS)
    theirs = plain_mip_seconds("week-1027", cap)
    yield faster(
        "The whole workflow on `week-1027` with `time_limit: 5`, all parked",
        None if summary["unparked"] else week,
        f"{PLAIN_MIP}, capped at {cap:g} s",
        theirs or cap,
        capped=theirs is None,
        times=3,
    )
    month, peak, summary = whole_workflow(LARGE / "month-10064", _SETTINGS)
    yield Row(
        "The whole workflow on `month-10064` with `time_limit: 5`",
        f"{seconds(month)}, {peak / 1e9:.2f} GB, {len(summary['unparked'])} unparked",
        "the same on `week-1027`",
        seconds(week),
        f"{month / week:.1f} times as long",
        "under 15 times as long, under 2 GB, all parked",
        month < 15 * week and peak < 2e9 and not summary["unparked"],
    )

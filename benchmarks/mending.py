"""Single events on accepted nights: how many jobs change, how soon, and what is lost."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from typing import Any, NamedTuple

from benchmarks.nights import RULE_BOOK, Night, own_night, planned, rule_book_night
from benchmarks.table import Row, seconds
from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.overrides.events import shifted
from shuntplan._shunting.rules.amendments import amendments, changed_jobs
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan._shunting.search import compile_search
from shuntplan.check import check_actions
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan

_NOTICE = 600  # seconds before a train's time at which its delay is known


class _Mended(NamedTuple):
    event: str
    changed: int
    seconds: float
    afresh: float  # seconds for the whole night
    loses_more: bool  # than a fresh plan from the same moment


def rows() -> Iterator[Row]:
    compile_search()
    nights = [own_night("junction/60-1")]
    if RULE_BOOK.is_dir():
        nights += [rule_book_night(f"wesseling/{name}") for name in ("night-1", "fixed-3")]
    results = [mended for night in nights for mended in _mend(night)]
    late = [each.changed for each in results if each.event == "late"]
    yield Row(
        f"Jobs changed by a train that is 25 minutes late, in {len(late)} events",
        f"median {median(late):g}, at most {max(late)}",
        *("-",) * 3,
        "median at most 6, never more than 20",
        median(late) <= 6 and max(late) <= 20,
    )
    absorbed = [each.changed for each in results if each.event == "absorbed"]
    work = f"Jobs changed by a minute's delay that the plan can absorb, in {len(absorbed)} events"
    yield Row(work, f"at most {max(absorbed)}", *("-",) * 3, "none", not any(absorbed))
    shares = [each.seconds / each.afresh for each in results]
    yield Row(
        f"Time to the mended plan, the median of all {len(results)} events",
        seconds(median(each.seconds for each in results)),
        "planning the night afresh",
        seconds(median(each.afresh for each in results)),
        f"{median(shares):.2f} times as long; {sum(share > 0.1 for share in shares)} over 0.1",
        "a tenth",
        median(shares) <= 0.1,
    )
    worse = sum(each.loses_more for each in results)
    work = "Mended plans that are less complete than a fresh plan from the same moment"
    yield Row(work, f"{worse} of {len(results)}", *("-",) * 3, "none", not worse)


def _mend(night: Night) -> Iterator[_Mended]:
    case = night.load()
    first, afresh = planned(case)
    with tempfile.TemporaryDirectory() as scratch:
        store_accepted(case, first.plan, accepted := Path(scratch, "accepted.yaml"))
        for event, overrides in events(case, first.plan, Random(0)):
            upset = night.load(accepted, **overrides)
            solution, spent = planned(upset)
            losses = least = solution.cost.rank[:2]
            if any(losses):
                anew = night.load(accepted, weights={"changed_job": 0}, **overrides)
                least = planned(anew)[0].cost.rank[:2]
            changed = changed_jobs(amendments(upset, solution.plan.actions))
            print(night, overrides, changed, *losses, *least, f"{spent:.1f}", file=sys.stderr)
            yield _Mended(event, changed, spent, afresh, losses > least)


def events(case: Case, plan: Plan, random: Random) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each with the keys of its override file."""
    arrivals, departures, moves = (
        [action for action in plan.actions if action.kind == kind]
        for kind in ("arrive", "depart", "move")
    )

    def clock(second: int) -> str:
        return case.clock.text(second // 60)

    late = [("late", 25, train) for train in random.sample(arrivals, 6)]
    late += [("late", 25, train) for train in random.sample(departures, 2)]
    absorbed = (t for t in random.sample(departures, len(departures)) if _absorbs(case, plan, t))
    late += [("absorbed", 1, train) for train in islice(absorbed, 2)]
    for event, minutes, call in late:
        yield event, {"freeze_until": clock(call.start - _NOTICE), "late": {call.train: minutes}}
    quiet = (arrivals[-1].start + departures[0].start) // 120 * 60
    now = {"freeze_until": clock(quiet)}
    yield "failed", now | {"failed": {random.choice(departures).blocks[0]: clock(quiet)}}
    coming = [move for move in moves if move.start > quiet]
    yield "off duty", now | {"off_duty": {coming[0].driver: clock(quiet)}}
    move = random.choice([move for move in coming if move.place in case.depot.tracks])
    stuck = {"junction": move.route[1], "link": move.route[0], "from": clock(quiet)}
    yield "stuck switch", now | {"closed": [stuck | {"to": clock(move.start + 60)}]}
    past = [action for action in plan.actions if action.start < quiet]
    busy = {name for action in past if action.end > quiet for name in action.blocks}
    for track, row in snapshot_at(case, past, quiet).rows.items():
        if len(row) > 1 and busy.isdisjoint(name for consist in row for name in consist):
            yield "found", now | {"found": {track: ["+".join(each) for each in row[::-1]]}}
            break


def _absorbs(case: Case, plan: Plan, departure: Action) -> bool:
    """Whether the plan stays valid if this train and its last move are a minute later."""
    own = [action for action in plan.actions if set(action.blocks) == set(departure.blocks)]
    actions = [
        replace(a, start=a.start + 60, end=a.end + 60) if a in own[-2:] else a for a in plan.actions
    ]
    trains = [train for train in case.trains if train.at == departure.start]
    late = replace(case, blocks=shifted(case, dict.fromkeys(trains, 1)))
    return not check_actions(late, sorted(actions, key=lambda action: action.start))

"""The file that holds the plan in force, with the timetable that it was made for.

Users keep these files for years, so every release must read every earlier format. Format 1 has
only stays, format 2 is for a depot with a layout, and format 3 is for any depot.
"""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from shuntplan._formats.accepted import cells
from shuntplan._formats.actions import action_row
from shuntplan._formats.files import write_text
from shuntplan._formats.tables.spelled import plain_row
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Keys
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._planner import cost_of
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.case import Case, Sighting
from shuntplan.model.clock import ALWAYS, DAY, WEEKDAYS, Clock
from shuntplan.model.depot import amount
from shuntplan.model.plan import Action, Plan, Undone
from shuntplan.model.snapshot import Standing
from shuntplan.model.spots import Report, Unreadable, quoted
from shuntplan.model.timetable import Block, rematch

FORMAT = 3
_HEAD = ("format", "case", "issue", "cost", "clock", "first_day", "utc_offset", "pinned")
_KEYS = (*_HEAD, "timetable", *cells.COLUMNS, "rows", "blocks")
# The tables of a depot with a layout, by format. The key `rows` counts their rows.
_SHUNTING = {2: ("actions", "undone", "at_end"), 3: ("actions", "undone", "carried", "sightings")}


@dataclass(frozen=True)
class Stored:
    clock: Clock
    blocks: tuple[Block, ...]
    plan: Plan
    pinned: frozenset[str]  # the blocks that the override file named
    issue: int
    cost: Decimal | None  # without that of changes; formats 1 and 2 have none
    has_layout: bool
    carried: dict[str, Standing]  # how the period before left them
    sightings: tuple[Sighting, ...]


def issue_of(case: Case, plan: Plan) -> int:
    """The issue number that the plan has once it is accepted."""
    accepted = case.accepted
    if accepted is None or accepted.shift:
        return 1
    was = {name: accepted.by_name[then] for name, then in accepted.names.items()}
    routes = {n: [replace(s, block=n) for s in r] for n, r in accepted.routes().items() if r}
    same = (
        routes == plan.routes()
        and len(routes) == len(accepted.plan.routes())
        and accepted.departures() == plan.departures
        and _jobs(accepted.actions()) == _jobs(plan.actions)
        and all(was[name].unit in ("", case.by_name[name].unit) for name in routes)
    )
    return accepted.issue + (not same)


def _jobs(actions: Iterable[Action]) -> Counter[Action]:
    return Counter(replace(action, blocks=tuple(sorted(action.blocks))) for action in actions)


def store_accepted(case: Case, plan: Plan, path: Path) -> None:
    clock, cost = replace(case.clock, day_starts=0), cost_of(case, plan)
    head: dict[str, object] = {"format": FORMAT, "case": case.name, "issue": issue_of(case, plan)}
    head |= {"cost": amount(cost.total - cost.changes), "clock": clock.kind}
    if clock.kind == "weekly":
        head["first_day"] = WEEKDAYS[clock.origin // DAY % 7]
    if clock.utc_offset is not None:
        head["utc_offset"] = clock.utc_offset
    pinned = _pinned_blocks(case)
    head["pinned"] = [block.name for block in case.blocks if block.name in pinned]
    timetable = (plain_row(block, cells.TIMETABLE[FORMAT], clock) for block in case.blocks)
    text = to_yaml(head)
    if clock.changes:
        text += _table("clock_changes", ((Clock().text(at), ahead) for at, ahead in clock.changes))
    text += cells.literal("timetable", cells.TIMETABLE[FORMAT], timetable)
    text += _table("plan", _plan_rows(case, plan, clock))
    if case.depot.layout:
        text += _shunting_tables(case, plan, clock)
    write_text(
        path,
        "# The plan in force, written by `shuntplan accept`. Delete this file to plan afresh.\n"
        f"{text}blocks: {len(case.blocks)}\n",  # last, so that a file cut short is noticed
    )


def _table(key: str, table: Iterable[cells.Row]) -> str:
    return cells.literal(key, cells.COLUMNS[key], table)


def _pinned_blocks(case: Case) -> set[str]:
    pins = case.pins
    locked = pins.other_keys.get("locked", [])
    return {
        *(pin.block for pin in pins.moves),
        *(pin.block for pin in pins.tasks),
        *(*pins.immobile, *pins.actual, *pins.failed),
        *(name for row in pins.found.values() for consist in row for name in consist),
        *(*pins.park, *pins.stay_on_platform, *pins.departures, *pins.waits),
        *map(str, locked if isinstance(locked, list) else [locked]),
    }


def _plan_rows(case: Case, plan: Plan, clock: Clock) -> Iterator[cells.Row]:
    routes = plan.routes()
    for block in case.blocks:
        giver = plan.departures.get(block.name)
        if block.name not in routes:
            yield block.name, "", "", "", "", "", giver
        for stay in routes.get(block.name, ()):
            times = clock.text(stay.start), clock.text(stay.end)
            yield block.name, stay.place, *times, stay.enter, stay.leave, giver


def _shunting_tables(case: Case, plan: Plan, clock: Clock) -> str:
    carried = case.carried.standing if case.carried else {}
    tables: list[list[cells.Row]] = [
        [action_row(action, clock) for action in plan.actions],
        [(each.block, each.task) for each in plan.undone],
        [cells.standing_row(name, state, clock) for name, state in carried.items()],
        [row for sighting in case.sightings for row in cells.sighting_rows(sighting, clock)],
    ]
    return "".join(map(_table, _SHUNTING[FORMAT], tables)) + f"rows: {sum(map(len, tables))}\n"


def load_accepted(path: Path, report: Report) -> Stored | None:
    """None if the file was reported."""
    own = Report()
    top = load_yaml(path, own)
    try:
        keys = top.entries() if top else Keys()
        version = keys.read("format", values.number)
        if version is not None and version > FORMAT:
            message = f"The accepted plan has format {version}, which is newer than this release."
            hint = "Upgrade shuntplan, or delete the file and accept a plan again."
            report.file(path).error("accepted-too-new", message, hint)
            return None
        if version and version in cells.TIMETABLE and not own.errors:
            stored = _AcceptedFile(keys, int(version)).stored()
            if not own.errors:
                return stored
        cause = own.first_error() or "It does not state its format."
    except (Unreadable, ValueError, csv.Error) as error:
        cause = str(error)
    hint = "Restore it, or delete it and accept a plan again."
    report.file(path).error("accepted-damaged", f"The accepted plan is damaged. {cause}", hint)
    return None


class _AcceptedFile:
    """Raises ValueError or Unreadable where it is damaged."""

    def __init__(self, keys: Keys, version: int) -> None:
        if unknown := [key for key in keys if key not in _KEYS]:
            raise ValueError(f"The key {quoted(unknown[0])} is not known.")
        self._keys, self._version = keys, version

    def stored(self) -> Stored:
        keys, clock = self._keys, self._clock()
        timetable = cells.rows(self._text("timetable"), cells.TIMETABLE[self._version])
        blocks = tuple(cells.block(row, clock) for row in timetable)
        plan, work = self._plan(blocks, clock), self._shunting_tables()
        plan = replace(
            plan,
            actions=tuple(cells.action(row, clock) for row in work.get("actions", ())),
            undone=tuple(Undone(row["block"], row["task"]) for row in work.get("undone", ())),
        )
        sightings = tuple(cells.sightings(work.get("sightings", ()), clock))
        seen = (consist for each in sightings for row in each.rows.values() for consist in row)
        named = set[str]().union(*seen, *(action.blocks for action in plan.actions))
        if not named <= {block.name for block in blocks}:
            raise ValueError("Its actions name a block that its timetable lacks.")
        if not work:
            _check_routes(plan, rematch(blocks, plan.departures))
        pinned = (item.read(str) for item in keys.listed("pinned"))
        numbered = self._version > 2
        return Stored(
            clock=clock,
            blocks=blocks,
            plan=plan,
            pinned=frozenset(filter(None, pinned)),
            issue=int(values.number(self._text("issue"))) if numbered else 1,
            cost=values.number(self._text("cost")) if numbered else None,
            has_layout=bool(work),
            carried={row["block"]: cells.standing(row, clock) for row in work.get("carried", ())},
            sightings=sightings,
        )

    def _text(self, key: str) -> str:
        value = self._keys[key].value if key in self._keys else None
        if not isinstance(value, str):
            raise ValueError(f"The key {key} is missing.")
        return value

    def _rows(self, key: str) -> list[cells.Cells]:
        return list(cells.rows(self._text(key), cells.COLUMNS[key]))

    def _clock(self) -> Clock:
        kind = self._text("clock")
        if kind == "hours":
            return Clock("hours")
        if kind == "weekly" and self._text("first_day") in WEEKDAYS:
            return Clock("weekly", WEEKDAYS.index(self._text("first_day")) * DAY)
        if kind != "dates":
            raise ValueError("Its clock is not known.")
        changes = self._rows("clock_changes") if "clock_changes" in self._keys else []
        return Clock(
            utc_offset=int(self._text("utc_offset")) if "utc_offset" in self._keys else None,
            changes=tuple(
                (cells.minute(c["at"], Clock(), ALWAYS), int(c["ahead"])) for c in changes
            ),
        )

    def _plan(self, blocks: tuple[Block, ...], clock: Clock) -> Plan:
        rows, names = self._rows("plan"), {block.name for block in blocks}
        count = values.number(self._text("blocks"))
        if names != {row["block"] for row in rows} or not len(names) == len(blocks) == count:
            raise ValueError("Its timetable, plan and count do not hold the same blocks.")
        departures = {row["block"]: row["departure_of"] for row in rows if row["departure_of"]}
        if sorted(departures) != sorted(departures.values()):
            raise ValueError("Its exchanges of departures do not add up.")
        stays = tuple(cells.stay(row, clock) for row in rows if row["place"])
        return Plan(stays, tuple(row["block"] for row in rows if not row["place"]), departures)

    def _shunting_tables(self) -> dict[str, list[cells.Cells]]:
        names = _SHUNTING.get(self._version, ())
        if self._version != 2 and self._keys.keys().isdisjoint((*names, "rows")):
            return {}
        tables = {key: self._rows(key) for key in names}
        if sum(map(len, tables.values())) != values.number(self._text("rows")):
            raise ValueError("Its actions are not as many as it says.")
        return tables


def _check_routes(plan: Plan, blocks: Iterable[Block]) -> None:
    routes = plan.routes()
    for block in blocks:
        if route := routes.get(block.name):
            windows = [event.window if event else 0 for event in (block.arrival, block.departure)]
            waits = route[0].start - block.start, block.end - route[-1].end
            joined = all(first.end == second.start for first, second in pairwise(route))
            if not (joined and all(0 <= w <= most for w, most in zip(waits, windows, strict=True))):
                raise ValueError(f"The stays of block {block.name} do not cover its time.")

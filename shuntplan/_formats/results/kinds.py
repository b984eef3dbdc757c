"""What parking plans and shunting plans each put in the result files."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_text
from shuntplan._parking.rules.cost import automatic_moves
from shuntplan._parking.rules.demands import may_wait
from shuntplan._shunting.rules.amendments import amendments
from shuntplan._shunting.rules.pauses import platform_nights
from shuntplan._shunting.rules.states import play
from shuntplan._solving.overrides import decision_keys, to_yaml
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

_ACTIONS, _AMENDMENTS = "actions.csv", "amendments.csv"


class ParkingFiles:
    left_out = frozenset({"undone", "couplings", "overstays"})  # of the cost and of remedies

    def decisions(self, case: Case, plan: Plan) -> str:
        """An override file that leaves nothing to decide but the tracks."""
        keys = {"automatic": False, **case.pins.other_keys}
        if case.settings.matching == "free":
            keys["matching"] = "fixed"
        if may_wait(case):
            keys["waiting"] = "fixed"
        heading = (
            "# Every decision in the plan. As the case's override file, it gives the same stays.\n"
        )
        return heading + to_yaml(keys | decision_keys(case, plan))

    def figures(self, case: Case, plan: Plan) -> dict[str, Any]:
        return {
            "moves": len(plan.moves()),
            "automatic_moves": len(automatic_moves(case, plan)),
            "platform_nights": sum(stay.place in case.depot.platforms for stay in plan.stays),
        }

    def write_work(self, folder: Path, case: Case, plan: Plan) -> None:
        """The depot may have had a layout when the folder was last written."""
        for name in (_ACTIONS, _AMENDMENTS):
            (folder / name).unlink(missing_ok=True)


class ShuntingFiles:
    left_out: frozenset[str] = frozenset()

    def decisions(self, case: Case, plan: Plan) -> str:
        """Nothing is searched for before solve, so the only decisions are the user's."""
        pins = case.pins
        moves = [
            {"block": move.block, "at": case.clock.text(move.time)}
            | ({"to": move.to} if move.to else {})
            for move in pins.moves
        ]
        keys = {
            "stay_on_platform": list(pins.stay_on_platform),
            "park": pins.park,
            "moves": moves,
            "departures": pins.departures,
        }
        heading = (
            "# The pinned decisions, as an override file. All others are in actions.csv;\n"
            "# `shuntplan accept` keeps those for later runs.\n"
        )
        return heading + to_yaml(
            pins.other_keys | {key: value for key, value in keys.items() if value}
        )

    def figures(self, case: Case, plan: Plan) -> dict[str, Any]:
        moves = [action for action in plan.actions if action.kind == "move"]
        pinned = {(move.block, move.time) for move in case.pins.moves}
        return {
            "moves": len(moves),
            "automatic_moves": sum(
                pinned.isdisjoint((block, move.start // 60) for block in move.blocks)
                for move in moves
            ),
            "platform_nights": len(platform_nights(case, list(play(case, plan.actions)))),
            "undone": [asdict(undone) for undone in plan.undone],
            "complete": plan.complete,
        }

    def write_work(self, folder: Path, case: Case, plan: Plan) -> None:
        from shuntplan._formats.actions import write_actions
        from shuntplan._formats.tables.grids.delimited import csv_text

        write_actions(folder / _ACTIONS, case, plan.actions)
        write_text(folder / _AMENDMENTS, csv_text(_amendment_rows(case, plan)))


def files_of(case: Case) -> ParkingFiles | ShuntingFiles:
    return ShuntingFiles() if case.depot.layout else ParkingFiles()


def _amendment_rows(case: Case, plan: Plan) -> Iterator[list[str]]:
    yield ["who", "change", "start", "end", "action", "blocks", "place", "route", "was"]
    exact = case.clock.exact
    for amendment in amendments(case, plan.actions) if case.accepted else ():
        job, was = amendment.job, amendment.was
        yield [
            *(amendment.who, amendment.change, exact(job.start), exact(job.end), job.kind),
            *("+".join(job.blocks), job.place, ">".join(job.route)),
            exact(was.start) if was else "",
        ]

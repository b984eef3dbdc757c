"""Cases with plans that are given, so that rendering is tested apart from the search."""

from dataclasses import replace
from decimal import Decimal

from shuntplan import render
from shuntplan._formats import handoff
from shuntplan._planner import cost_of
from shuntplan._reports.files import make_report
from shuntplan._reports.shunting.instructions import plain
from shuntplan.model.case import Closure, Pins
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Analysis, Bound, Solution
from tests.support.builders import at, block, event, make_case, make_plan, track

AWKWARD = ("</script><b>", "=1+1", "Høje Taastrup", "07", "<r>&</r>")


def report_of(case, plan, findings=(), **solution):
    cost = cost_of(case, plan)
    capacity = sum((each.capacity for each in case.depot.tracks.values()), Decimal(0))
    bound = Bound(cost.unparked, cost.total)
    analysis = Analysis(
        case.drivers, Decimal(8), capacity, 1, 3, findings, plan, bound, (), 0, False
    )
    usual = Solution(plan, "optimal", cost, cost.total, 5, 1, (), (), True, (), (), (), False)
    return make_report(case, analysis, replace(usual, **solution))


def rendered(folder, case, plan, **records):
    report = report_of(case, plan, **records)
    for record in (report.case, report.analysis, report.solution):
        handoff.save(folder, record)
    render.run(folder)
    return folder


def words(path):
    return " ".join(path.read_text(encoding="utf-8").split())


def told(report, sheet):
    """The lines of a sheet or a slip."""
    parts = (
        (line.time, line.change, plain(line.words, report.units), line.note and f"({line.note})")
        for line in sheet.lines
    )
    return [" ".join(filter(None, own)) for own in parts]


def crossing():
    """Block 12 must be in before 14, which arrives nine minutes later and leaves first."""
    case = make_case([block("12", "8:00", "12:00"), block("14", "8:09", "11:00")])
    return case, make_plan("12 S1 8:00 12:00", "14 S1 8:09 11:00")


def every_extension():
    """Two ends, open ends, a wait, an exchange, a closure, a move, a night and metres."""
    blocks = [
        block("old", None, "9:00", "42.6", "SLT", start_track="T1"),
        block("a", event("8:00", train="100"), event("12:00", "P2", train="201"), "42.6", "SLT"),
        block("b", event("8:30", train="102"), event("13:00", "P2", train="203"), "83.8", "VIRM"),
        block("c", event("10:00", "P2", train="104"), "11:00", "42.6", "SLT"),
        block("d", event("14:00", train="106", window=30), "20:00", "83.8", "VIRM"),
        block("e", event("14:10", "P2", train="108"), None, "83.8", "VIRM"),
        block("f", event("24:45", "P2"), event("29:00", "P2"), "42.6", "SLT"),
        block("g", "16:00", "22:00", "200", "ICM"),
        block("h", "15:00", "26:00", "42.6", "SLT"),
    ]
    tracks = [track("T1", 169, ends=2), track("T2", 169), track("T3", 100, ["P1"], types=("SLT",))]
    pins = Pins(closed=(Closure("T3", at("8:00"), at("13:00")),))
    case = make_case(blocks, tracks, {"P1": 0, "P2": 170}, pins, matching="free")
    plan = make_plan(
        "old T1 - 9:00 - B",
        "a T1 8:00 11:00 A B",
        "b T1 8:30 13:00 A B",
        "c T1 10:00 12:00 A A",
        "d T2 14:25 20:00",
        "e T2 14:10 -",
        "f P2 24:45 29:00",
        "g",
        "h T1 15:00 18:00 B B",
        "h T3 18:00 26:00",
        departures={"a": "c", "c": "a"},
    )
    return replace(case, depot=replace(case.depot, unit="metres")), plan


def awkward_names():
    """Each awkward name is a block, a type and a train; two are tracks as well."""
    blocks = [
        block(name, event(600 + row, train=name), 800 - row, 1, name)
        for row, name in enumerate(AWKWARD)
    ]
    case = make_case(blocks, [track(AWKWARD[0]), track(AWKWARD[1])])
    stays = (Stay(b.name, AWKWARD[row % 2], b.start, b.end) for row, b in enumerate(blocks))
    return replace(case, depot=replace(case.depot, name=AWKWARD[0])), Plan(tuple(stays))

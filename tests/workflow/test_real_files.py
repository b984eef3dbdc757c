"""Files as planners save and name them."""

import csv
from datetime import datetime

import openpyxl

from tests.workflow.folders import BLOCKS, DEPOT, PLACES

DEPOT_NAME = "Høje Taastrup"


def test_messy_tables_with_awkward_names_give_the_clean_plan(planned):
    inputs = f"inputs/{DEPOT_NAME}"
    planned.write(f"{inputs}/depot.yaml", DEPOT)
    danish = "Opstilling på depotet\r\n\r\n" + BLOCKS.replace(",", ";").replace("4.5", "4,5")
    danish = danish.replace("2027-03-01", "1 Mar 2027").replace("arrival_time", " Arrival Time ")
    planned.write(f"{inputs}/St. John's v1.2.csv", danish.encode("cp1252"))
    header, *rows = BLOCKS.replace(",", "\t").replace("P1", "p1").splitlines()
    planned.write(f"{inputs}/utf-16 [a&b].CSV", "\n".join([header, *rows[::-1]]).encode("utf-16"))
    weekly = BLOCKS.replace("2027-03-01", "Mo").replace("2027-03-02", "Tu")
    planned.write(f"{inputs}/weekly.csv", weekly.encode("utf-8-sig"))
    workbook().save(planned.path / inputs / "book.xlsx")
    for no_case in ("~$book.xlsx", ".~lock.book.xlsx#", ".hidden.csv", "._book.xlsx", "notes.txt"):
        planned.write(f"{inputs}/{no_case}", b"\x00\x01")

    planned.expect(0, "run", DEPOT_NAME)

    dated = [f"{DEPOT_NAME}/{period}" for period in ("St. John's v1.2", "utf-16 [a&b]", "book")]
    cases = {case for case in planned.statuses() if case.startswith(DEPOT_NAME)}
    assert cases == {*dated, f"{DEPOT_NAME}/weekly"}
    clean = sorted(planned.text("yard/b/stays.csv").splitlines())
    for case in dated:
        assert sorted(planned.text(f"{case}/stays.csv").splitlines()) == clean, case
    assert planned.places(f"{DEPOT_NAME}/weekly") == PLACES
    assert planned.rows(f"{DEPOT_NAME}/weekly/stays.csv")[0]["from"] == "Mo 20:00"


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Blocks for March"])
    header, *rows = csv.reader(BLOCKS.splitlines())
    book.active.append([name.upper() for name in header])
    for name, kind, size, arrival, source, departure, target in rows:
        times = [datetime.fromisoformat(time) for time in (arrival, departure)]
        book.active.append([int(name), kind, float(size), times[0], source, times[1], target])
    return book


def test_cases_that_cannot_be_read_fail_alone_and_strays_are_reported(planned):
    untouched = planned.stamps("yard/d")
    planned.write("inputs/yard/a.xlsx", b"")
    planned.write("config/overrides/yard/b.yml", "closed: [S1]\n")
    planned.write("inputs/bare/night.csv", BLOCKS)
    (planned.path / "inputs/yard/link.csv").symlink_to("nowhere.csv")
    for name in ("{x}", "$(touch hacked)", 'say "no"', "two\nlines"):
        planned.write(f"inputs/yard/{name}.csv", BLOCKS)
    planned.write("config/overrides/yard/other.yaml", "closed: [S1]\n")
    planned.write("inputs/yard/old.xls", b"")

    output = planned.expect(1, "run")

    reasons = {
        "yard/a": "more than one blocks table: a.csv and a.xlsx",
        "yard/b": "Name it config/overrides/yard/b.yaml",
        "yard/old": "Save it under the same name as .csv or .xlsx",
        "bare/night": "inputs/bare/depot.yaml: This file is missing",
        "yard/link": "cannot be read",
        "yard/{x}": "cannot hold { or }",
        "yard/$(touch hacked)": "cannot hold $",
        'yard/say "no"': 'cannot hold "',
        "yard/two?lines": "control characters",
    }
    fine = dict.fromkeys(["yard/c", "yard/d"], "optimal")
    assert planned.statuses() == dict.fromkeys(reasons, "failed") | fine
    for case, reason in reasons.items():
        assert f"{case} failed:" in output
        assert reason in output
        assert reason in planned.text(f"{case}/error.txt")
    assert "Error: config/overrides/yard/other.yaml: No case reads" in output
    assert "other.yaml" in planned.text("index.html")
    assert planned.stamps("yard/d") == untouched

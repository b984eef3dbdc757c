"""Periods that are over. Their accepted plan is the record, whatever else changes."""

import csv
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from shuntplan._formats.files import sha256, write_json
from shuntplan._workflow import last_good, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.fingerprints import versions
from shuntplan._workflow.paths import LAST_GOOD, PROVENANCE, RUN_STATE


def kept(case: CaseFiles) -> provenance.Provenance | None:
    """What made its results, if they are known to hold the accepted plan."""
    record = provenance.read_intact(case.folder)
    is_ours = record and case.accepted and record.get("finished") == sha256(case.accepted)
    return record if is_ours else None


def keep(case: CaseFiles) -> provenance.Provenance:
    """Leaves results that hold the accepted plan, and replaces any others. Raises InputError."""
    from shuntplan._reports.record import write_record

    assert case.accepted
    folder, record = case.folder, provenance.read_intact(case.folder)
    with TemporaryDirectory(dir=RUN_STATE) as name:
        scratch = Path(name)
        write_record(scratch, case.name, case.accepted)
        if not (record and _agree(folder, scratch)):
            last_good.retire(folder)
            _add_old_files(folder / LAST_GOOD, scratch)
            record = {"case": case.name, "made": provenance.timestamp(), "use_overrides": True}
            outputs = provenance.output_hashes(scratch)
            record |= {"inputs": {}, "versions": versions(), "outputs": outputs}
            last_good.move_results(scratch, folder)
    record["finished"] = sha256(case.accepted)
    write_json(folder / PROVENANCE, record)
    last_good.discard(folder)
    return record


def _add_old_files(old: Path, scratch: Path) -> None:
    """A case may fail before it is marked as finished. Its workbook and figures still hold."""
    if (record := provenance.read(old)) and _agree(old, scratch):
        for name in provenance.intact_outputs(old, record):
            shutil.copy(old / name, scratch / name)


def _agree(folder: Path, accepted: Path) -> bool:
    return all(_cells(folder / table.name) == _cells(table) for table in accepted.glob("*.csv"))


def _cells(table: Path) -> list[list[str]]:
    """Without the header and empty cells, as the depot decides on the columns for ends."""
    lines = table.read_text("utf-8", "replace").splitlines() if table.exists() else []
    return [[*filter(None, row)] for row in csv.reader(lines[1:])]

"""Reads and validates a case's files."""

from shuntplan import parse
from shuntplan._workflow.job import job
from shuntplan._workflow.provenance import note_sources

if __name__ == "__main__":
    with job("parse") as case:
        note_sources(case)
        files = (case.depot, case.blocks, case.config, case.overrides, case.accepted)
        parse.run(case.name, *files, case.folder)

"""Writes a case's plan for people, and records what made it."""

from shuntplan import render
from shuntplan._workflow.job import job
from shuntplan._workflow.provenance import seal

if __name__ == "__main__":
    with job("render") as case:
        render.run(case.folder)
        seal(case)

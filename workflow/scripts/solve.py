"""Chooses a case's plan."""

from shuntplan import solve
from shuntplan._workflow.job import job

if __name__ == "__main__":
    with job("solve") as case:
        solve.run(case.folder)

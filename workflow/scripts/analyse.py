"""Runs the checks on a case and settles its decisions."""

from shuntplan import analyse
from shuntplan._workflow.job import job

if __name__ == "__main__":
    with job("analyse") as case:
        analyse.run(case.folder)

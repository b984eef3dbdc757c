"""Runs the checks on a case and settles its decisions."""

from shuntplan._workflow.job import run_job

if __name__ == "__main__":
    run_job("analyse")

"""Chooses a case's plan."""

from shuntplan._workflow.job import run_job

if __name__ == "__main__":
    run_job("solve")

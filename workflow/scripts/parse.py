"""Reads and validates a case's files."""

from shuntplan._workflow.job import run_job

if __name__ == "__main__":
    run_job("parse")

"""Writes one row per case to summary.csv and index.html."""

from shuntplan._workflow import settle
from shuntplan._workflow.job import join_run

if __name__ == "__main__":
    settle.conclude(join_run())

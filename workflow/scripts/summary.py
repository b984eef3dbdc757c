"""Writes one row per case to summary.csv and index.html."""

from shuntplan._workflow import settle, summary
from shuntplan._workflow.job import join_run

if __name__ == "__main__":
    summary.refresh(settle.after_jobs(join_run()))

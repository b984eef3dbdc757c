"""Writes a case's plan for people, and records what made it."""

from shuntplan._workflow.job import run_job

if __name__ == "__main__":
    run_job("render")

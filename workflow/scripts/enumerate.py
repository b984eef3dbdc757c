"""Lists a case's assignments, or with a layout its routes."""

from shuntplan._workflow.job import run_job

if __name__ == "__main__":
    run_job("enumerate")

"""Lists a case's assignments."""

from shuntplan import enumerate
from shuntplan._workflow.job import job

if __name__ == "__main__":
    with job("enumerate") as case:
        enumerate.run(case.folder)

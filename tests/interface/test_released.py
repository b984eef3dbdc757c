"""What was written against the first release keeps working."""

import json
import subprocess
import sys
from pathlib import Path

from tests.workflow.folders import REPO

FIRST_COLUMNS = """case status blocks drivers peak_stock crossings max_crossings assignments
objective unparked equal_plans bound moves platform_nights exchanges changes timetable_changes
robustness capacity warnings depot_name error"""


def test_a_program_that_uses_every_released_name(tmp_path):
    program = Path(__file__).with_name("released_program.py")

    done = subprocess.run([sys.executable, program, REPO, tmp_path], capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [503, 17, FIRST_COLUMNS.split()]

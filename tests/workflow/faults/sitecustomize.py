"""Makes chosen jobs of the real workflow go wrong, half way through their first write.

Python loads this at start-up when its folder is on PYTHONPATH. FAULTS holds JSON such as
{"solve yard/a": "raise"}. A job that is to `hang` logs a line of progress, writes its process
id to the file <stage>.hangs, and waits for a file named `release`.
"""

import json
import logging
import os
import sys
import time
from pathlib import Path

_fsync = os.fsync


def _fsync_with_fault(descriptor):
    stage = Path(sys.argv[0]).stem
    fault = json.loads(os.environ["FAULTS"]).get(" ".join([stage, *sys.argv[1:]]))
    os.fsync = _fsync
    if fault == "raise":
        raise ZeroDivisionError("planted fault")
    if fault == "crash":
        os.kill(os.getpid(), 9)
    if fault == "hang":
        Path(f"{stage}.pid").write_text(str(os.getpid()))
        Path(f"{stage}.pid").rename(f"{stage}.hangs")
        deadline = time.monotonic() + 300
        while not Path("release").exists() and time.monotonic() < deadline:
            logging.getLogger("shuntplan.progress").info("still searching")
            time.sleep(0.2)
    _fsync(descriptor)


os.fsync = _fsync_with_fault

"""The one way to run HiGHS."""

from concurrent.futures import ThreadPoolExecutor

import highspy


def run_alone(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Solves on one core, whatever else in the process uses HiGHS. Raises if HiGHS fails.

    HiGHS keeps a pool of workers for each calling thread, and refuses a run that asks for a pool
    of another size. So the run has a thread of its own, and the caller's pool stays as it was.
    """
    highs.setOptionValue("threads", 1)
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(highs.run).result()
    status = highs.getModelStatus()
    if outcome == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(status)}.")
    return status

"""Less start-up and shut-down in processes of our own, where they outweigh a small case's work."""

import atexit
import gc
import os

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def trim_overhead() -> None:
    """Call it before the large imports."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python collects every module's objects on its way out
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's threads would only spin

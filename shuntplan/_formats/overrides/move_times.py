"""The old home of `_rules/move_times.py`."""

from shuntplan._rules.move_times import settle_move_times, try_move_times

__all__ = ["settle_move_times", "try_move_times"]

"""Moved to `_solving`."""

from shuntplan._solving.move_times import settle_move_times, try_move_times

__all__ = ["settle_move_times", "try_move_times"]

"""The enumerate stage: the sets of stays that each class of tracks can hold."""

from shuntplan.enumerate._stage import run

__all__ = ["run"]

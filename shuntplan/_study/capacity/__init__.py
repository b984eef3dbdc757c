"""How many units a yard with a layout can take in a night."""

from shuntplan._study.capacity.study import study_capacity

__all__ = ["study_capacity"]

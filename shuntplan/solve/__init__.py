"""The solve stage: the best tracks for the stays that analyse has settled."""

from shuntplan.solve._stage import run

__all__ = ["run"]

"""The location and scenario files of Robust-Rail-NL, in all three generations of the format."""

from shuntplan._importers.robust_rail.importer import import_case

__all__ = ["import_case"]

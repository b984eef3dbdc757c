"""Experiments on a depot that need no timetable."""

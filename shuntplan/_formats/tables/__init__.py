"""Timetables and plans, as CSV files and workbooks."""

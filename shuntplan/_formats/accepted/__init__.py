"""The accepted plan, and how it relates to today's timetable."""

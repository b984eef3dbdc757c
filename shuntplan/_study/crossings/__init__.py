"""How forgiving the tracks of a depot are, before there is a timetable."""

"""Tables in CSV files, workbooks and DataFrames, and the rows of timetables and plans."""

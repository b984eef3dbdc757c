"""The compiled search: the data, a list of jobs, its replay, and the changes that are tried."""

"""The compiled search. It works in place on its records, and never allocates."""

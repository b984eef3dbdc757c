"""The compiled search. It works in place on one State, and never allocates."""

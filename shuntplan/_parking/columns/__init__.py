"""Assignments: the sets of stays that one track can hold, and set partitioning over them."""

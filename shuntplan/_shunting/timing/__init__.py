"""The times of a plan whose order is fixed: its slack, and its delays."""

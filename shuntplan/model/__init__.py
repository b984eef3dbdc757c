"""Frozen data that every stage shares. No I/O and no planning logic."""

"""Periods that `carry_from` joins: what one takes over from another, and what it leaves."""

"""Turns other tools' formats into cases."""

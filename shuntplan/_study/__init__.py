"""Experiments on a depot or a case. They touch no result."""

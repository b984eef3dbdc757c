"""The override file: what it pins, and how a change is written into it."""

"""The best tracks for stays that are settled."""

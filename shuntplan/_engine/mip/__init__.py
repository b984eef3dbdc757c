"""The way to a MIP solver."""

"""The result files for programs."""

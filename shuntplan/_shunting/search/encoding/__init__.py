"""A case in the numbers that the kernel reads."""

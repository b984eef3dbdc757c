"""The rules as the planning stages use them. The checker has its own reading of each."""

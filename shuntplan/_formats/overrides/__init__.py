"""Override files: the decisions, and whether they can hold."""

"""How a plan stands up to delays."""

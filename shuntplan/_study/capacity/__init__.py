"""How many units a yard with a layout can take in a night."""

"""Whether the pins of a parking case can hold."""

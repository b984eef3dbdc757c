"""Whether the pins of a shunting case can hold, and what a freeze keeps."""

"""The location and scenario files of Robust-Rail-NL, in all three generations of the format."""

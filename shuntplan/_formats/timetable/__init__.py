"""From the rows of a period, in one table or two lists, to its blocks."""

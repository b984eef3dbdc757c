"""Other people's formats, turned into a planning folder's files."""

"""Makes a period of a GTFS feed, read as https://gtfs.org/schedule/reference/ describes it."""

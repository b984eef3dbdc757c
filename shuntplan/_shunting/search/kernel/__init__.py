"""The compiled search. It anneals a list of trips, and a replay turns that list into actions."""

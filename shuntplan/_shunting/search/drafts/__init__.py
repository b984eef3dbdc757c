"""The lists of trips that annealing starts from."""

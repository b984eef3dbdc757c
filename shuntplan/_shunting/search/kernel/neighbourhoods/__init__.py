"""The changes that annealing tries. Each starts from a position, and may do nothing.

Their chances only mix a change's variants, and none is critical.
"""

"""Lower bounds on the best plan with decisions free."""

"""What people see of a plan in a yard with a layout."""

"""The planner's one reading of the rules for a yard with a layout."""

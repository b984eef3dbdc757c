"""The planner's one reading of each rule and cost of a parking plan."""

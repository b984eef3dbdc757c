"""What the searching stages share: the time limit, and the way to a MIP solver."""

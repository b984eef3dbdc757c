"""Makes timed actions of a list of jobs, and prices each rule that they break."""

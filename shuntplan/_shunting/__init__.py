"""Planning for depots with a layout: every move, task and driver."""

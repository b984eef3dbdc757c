"""Planning for depots without a layout: where each block stands."""

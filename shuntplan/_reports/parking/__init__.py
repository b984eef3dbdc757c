"""What is shown only for a depot without a layout."""

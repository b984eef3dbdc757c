"""What is said about a plan, whatever the format."""

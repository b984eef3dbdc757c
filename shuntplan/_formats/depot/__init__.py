"""depot.yaml."""

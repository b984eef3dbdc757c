"""Text, values and YAML as people type them, and the report of what is wrong."""

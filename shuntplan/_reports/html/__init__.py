"""Pages that hold their own styles and scripts."""

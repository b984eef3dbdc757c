"""Plans a case in memory. It knows no paths."""

"""Why a night is not complete, and what would complete it."""

"""Our search for the fewest frequencies."""

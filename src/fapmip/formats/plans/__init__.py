"""Plans and certificates."""

"""Split a terrace into its houses."""

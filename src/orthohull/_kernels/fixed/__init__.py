"""The hull at one angle."""

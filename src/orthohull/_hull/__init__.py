"""The hull at one angle, and its geometry."""

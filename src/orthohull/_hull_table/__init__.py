"""A hull for each group of points."""

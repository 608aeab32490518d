"""Step 1: points, pixels and polygons become a boundary, and how far to trust each stretch."""

"""Following a wedge around the points, and the region inside its path."""

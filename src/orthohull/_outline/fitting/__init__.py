"""Step 2: the walls of least cost for a boundary."""

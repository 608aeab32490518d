"""Objects in memory that hold what a file would, and so go through its driver."""

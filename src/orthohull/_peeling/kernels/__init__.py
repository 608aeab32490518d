"""Taking staircase after staircase from the points."""

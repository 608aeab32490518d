"""Whatever users hold in memory, turned into coordinates in a plane."""

"""What the formats that GDAL reads and writes for us have in common."""

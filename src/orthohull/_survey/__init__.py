"""The one path from files to results: read, split into sets, compute, finish."""

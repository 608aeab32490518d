"""Buildings, masks and surveys whose truth is known, for the tests, benchmarks and pictures."""

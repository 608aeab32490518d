"""The steps of a hull and of a sweep, in a loop over groups."""

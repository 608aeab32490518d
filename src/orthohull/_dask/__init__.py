"""Condensing on Dask: each task sieves what it holds, so that few points travel."""

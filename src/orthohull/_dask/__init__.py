"""Condensing on Dask: each task sifts what it holds, so that few points travel."""

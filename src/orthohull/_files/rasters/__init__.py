"""Masks and labelled images as the exact shapes of their pixels.

A driver opens a `raster`. `judging` looks over all of a job's rasters, and says once what a pixel
means. Each is then traced into `blobs`, which are the rows of an `image`, and `mosaic` joins those.
"""

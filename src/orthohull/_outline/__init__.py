"""Outlines of buildings, and the clusters that they start from."""

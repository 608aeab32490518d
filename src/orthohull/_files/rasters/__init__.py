"""Masks and labelled images as the exact shapes of their pixels."""

"""The part that can be compiled."""

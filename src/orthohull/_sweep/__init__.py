"""The hull through a rotation, and at the best angle."""

"""The sieve, and centring, ordering and grouping points."""

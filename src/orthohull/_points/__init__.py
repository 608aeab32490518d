"""From points in a plane to those that an algorithm starts from: groups, the sieve, arranging."""

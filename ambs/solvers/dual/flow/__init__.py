"""Problems that are flows between two sets.

`two_sets` and `forest` state a task as networks (`network`), for which `matching` finds the best
pairs by a `search`, and a bound from its `duals`. `closing` repairs the pairs where items may
close, and `joining` makes matches of those of a forest. `murty` ranks the solutions of two sets, by
a `partition` of those that are left.
"""

"""What the paper's solvers share: `ambs`, `beam`, `amgo` and `lsga`.

They work on a full n×n×n cube, and use these words:

solution
    A (2, n) array: for each i, its j and its k.
muscle
    A cube of flags, for the triples of some local optima: the paper's *approximate* muscle.
level
    A step of the search, which assigns one i.
node
    A partial solution. The *candidates* are the nodes kept at a level, and a *successor* is a
    candidate with one more triple.
cutoff
    The best sample's cost, which a node's bound must be below.
cut
    The bound that a successor must beat to be kept: the cutoff, until the beam is full.
"""

"""Teams of two sizes: everybody is in one of so many teams, and some of those lack a member.

Teams of one and two are a matching (`pairs`). Larger ones get a `first` solution and bound, and
then go to the general search, with a `blank` member that fills the short teams. If nearly all are
`short`, those are first searched alone. A `single` team of everybody needs no search.
"""

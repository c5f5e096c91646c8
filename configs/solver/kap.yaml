# The multiple Hungarian methods of the package kap, for full pair tables. Needs the peers extra.
method: kap
algorithm: Cm

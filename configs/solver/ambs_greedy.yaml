# AMBS with a beam of one node, for studies of the muscle, in which the search plays no part.
defaults: [ambs, _self_]
width: 1

# Beam search on the approximate muscle (Jiang et al.).
method: ambs
samples: 1000 # local optima
width: 300 # nodes kept at each level; null keeps all
projections: 3 # passes of the projection bound, 1 to 3
level_order: true # take the rows with the fewest triples first
tie_break: true # among equal bounds, prefer the parent with the better successors
screening: true # false gives every successor its full bound, as the paper does
threads: ${oc.select:threads,1}

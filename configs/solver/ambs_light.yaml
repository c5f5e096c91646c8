# An example of a variant: AMBS on a muscle of fewer samples.
defaults: [ambs, _self_]
samples: 100

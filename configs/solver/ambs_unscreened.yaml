# AMBS as the paper describes it: every successor gets its full bound.
defaults: [ambs, _self_]
screening: false

# Pure beam search as the paper describes it: every successor gets its full bound.
defaults: [beam, _self_]
screening: false

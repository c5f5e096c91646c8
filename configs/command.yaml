# The installed ambs command: the same settings, with dual as the default solver.
defaults:
  - config
  - override solver: dual
  - _self_

"""The strategies that prove: they search all that could be better."""

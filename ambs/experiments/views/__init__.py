"""Tables, figures and reports, each a function of a frame of merged runs."""

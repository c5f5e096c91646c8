# Two-way assignments by SciPy, one set at a time, for full pair tables.
method: recipe

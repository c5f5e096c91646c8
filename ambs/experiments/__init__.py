"""Experiments: a YAML file becomes jobs, jobs write rows, and rows become tables and figures.

The way there is `definition`, `plan`, `job`, `run`, `rows` and `merge`. `layouts` lists what is
made from the merged rows, and `views` makes it.
"""

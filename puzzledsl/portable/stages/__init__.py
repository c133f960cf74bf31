"""Stages in an exported solver. See `methods/stages` for the idea and the terms.

The file carries what a stage's coordinates read, and the goals of its tables. At start-up,
coordinates.py numbers the values and pruning.py fills the tables, unless the file has them whole.
search.py lists one stage's ends, and chain.py shares the time among the stages.
"""

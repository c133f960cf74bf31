"""New levels from the pieces of a given one. Its walls and targets stay where they are.

rearranging.py moves a few pieces, rating.py finds the hardest level that they then lead to, and
climbing.py repeats the two. levels.py picks from what they find, and checks it as a user would.
walks.py makes states that are only a random walk away, and scrambles.py uniformly random ones.
"""

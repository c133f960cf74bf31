"""The searches, each written once and compiled for whatever problem it is given.

A problem is a NamedTuple of arrays with a few methods, named by the Protocol beside each search.
It keeps the states and judges them; the search keeps the order in which they are visited.
"""

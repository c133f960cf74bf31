"""How a puzzle's random states are drawn, for scrambles that lead to them from the goal.

meeting.py has the states that meet a named goal, and listed.py those of a small puzzle.
generating/scrambles.py makes the product's scrambles of them, and export.py an exported solver's.
"""

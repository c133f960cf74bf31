"""Random-state scrambles: moves that lead from the solved puzzle to a uniformly random state.

scrambles.py draws states, rejects those that are too near the goal, and finds the moves. It takes
the states that meet a named goal from meeting.py, and a small puzzle's from listed.py.
export.py builds what an exported solver needs for the same.
"""

"""Games in an exported solver: reading a level, and searching forward on a puzzle's actions.

levels.py puts a game's declarations on a level's picture (pictures.py, blocks.py). It works out
expressions.py and statements.py as far as the level allows, and what still depends on the state is
left as conditions.py and motions.py. forward.py searches what actions.py makes of those.
"""

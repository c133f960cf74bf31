"""The graph of the states that one start leads to, from which a designer's questions are answered.

component.py has its interface and its distances. on_actions.py lists it quickly, where the moves
can be put as actions, and on_rules.py for any puzzle; listers.py chooses. solutions.py counts the
shortest solutions in it.
"""

"""The portable part of Python as JavaScript, statement for statement.

It does not know the types of values, so each construct has one translation. Whatever has none that
is always right is refused with a SyntaxError. A test asks mypy about the few that depend on types.
"""

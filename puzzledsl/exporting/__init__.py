"""The data of an exported solver, and its file in Python or JavaScript. See portable/."""

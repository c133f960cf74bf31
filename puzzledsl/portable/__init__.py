"""The code of exported solvers. It is written once, and runs as Python and as JavaScript.

An exported file is a `Solver` (solver.py), packed as data, with the modules of this folder that it
needs. For Python they are copied, and for JavaScript `exporting/javascript` translates them. So
they import only each other, their top-level names differ, and they keep to a part of Python that
means the same in both languages. docs/architecture.md lists that part.
Only host.py has a twin, host.js.

A dataclass is data that an export may carry: numbers, text, None, lists, bytearrays and other such
dataclasses. What is worked out at start-up or in a solve is kept in plain classes.
"""

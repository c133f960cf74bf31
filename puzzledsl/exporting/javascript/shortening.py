"""Making the JavaScript smaller, since its bytes are taken from the tables.

Functions, classes and fields keep their names, and each statement its line, so a trace can be read.
"""

from __future__ import annotations

import ast
import builtins
import copy
import re
from collections.abc import Collection
from itertools import count
from string import ascii_lowercase

from puzzledsl.exporting.javascript.expressions import SPACE_IN_TEXT

_NEEDLESS_SPACE = re.compile(r"(?<![\w$]) | (?![\w$])")


def without_spaces(code: str) -> str:
    """A line break never stands in a string, where it is spelled out."""
    code = _NEEDLESS_SPACE.sub("", code).replace(";\n}", "}").replace("\n}", "}")
    return code.replace(SPACE_IN_TEXT, " ")


def with_short_variables(definition: ast.stmt, top_level: Collection[str]) -> ast.stmt:
    """A copy in which each function's variables are letters."""
    definition = copy.deepcopy(definition)
    for node in ast.walk(definition):
        if isinstance(node, ast.FunctionDef):
            _rename_variables(node, {"self", "_", *top_level, *vars(builtins)})
    return definition


def _rename_variables(function: ast.FunctionDef, kept: set[str]) -> None:
    fields = {ast.Name: "id", ast.arg: "arg", ast.ExceptHandler: "name"}
    named = [(node, fields[type(node)]) for node in ast.walk(function) if type(node) in fields]
    bound = (getattr(node, field) for node, field in named if not _is_read(node))
    variables = [name for name in dict.fromkeys(bound) if name and name not in kept]
    letters = (f"{letter}{lap or ''}" for lap in count() for letter in ascii_lowercase)
    short = dict(zip(variables, (name for name in letters if name not in kept), strict=False))
    for node, field in named:
        name = getattr(node, field)
        setattr(node, field, short.get(name, name))


def _is_read(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)

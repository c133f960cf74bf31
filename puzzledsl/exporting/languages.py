"""A portable solver as one file. What came from the user enters it only as data, or as a string."""

from __future__ import annotations

import ast
import base64
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from puzzledsl.exporting import linking
from puzzledsl.exporting.javascript.statements import translated
from puzzledsl.exporting.packing import packed
from puzzledsl.portable.contract import OutOfTime, Unsolvable
from puzzledsl.portable.solver import Runner, Solver

_FRAME_NEEDS: list[type] = [Runner, Unsolvable, OutOfTime]
_LINE = 92  # This many characters of data stand on a line of Python.


def python_text(name: str, solver: Solver) -> str:
    data, classes = packed(solver)
    text = base64.b85encode(data).decode()
    return _filled(
        "frame.py.txt",
        NAME=ascii(name),
        CODE="\n\n\n".join(each.text for each in linking.linked([*_FRAME_NEEDS, *classes])),
        DATA="\n".join(f'"{text[at : at + _LINE]}"' for at in range(0, len(text), _LINE)),
    )


def javascript_text(name: str, solver: Solver) -> str:
    data, classes = packed(solver)
    return _filled(
        "frame.js",
        NAME=json.dumps(name),
        CODE=javascript_of((*_FRAME_NEEDS, *classes)),
        CLASSES=", ".join(kind.__name__ for kind in classes),
        DATA=json.dumps(base64.b64encode(data).decode()),
    )


@lru_cache(maxsize=16)  # The planner measures many files that differ only in their data.
def javascript_of(classes: tuple[type, ...]) -> str:
    """These classes, and all that they need."""
    return javascript_code(linking.linked(classes))


def javascript_code(needed: list[linking.Definition]) -> str:
    """A name for a type has no meaning there."""
    own = [each for each in needed if each.module != linking.HOST]
    nodes = [each.node for each in own if each.name.isupper() or not _is_assignment(each.node)]
    code = translated(nodes, [each.name for each in needed])
    return "\n".join([linking.file_text("puzzledsl.portable", "host.js"), *code])


def type_declarations() -> str:
    return linking.file_text("puzzledsl.exporting", "frame.d.ts")


def _is_assignment(node: ast.stmt) -> bool:
    return isinstance(node, ast.Assign | ast.AnnAssign)


def _filled(frame: str, **parts: str) -> str:
    text = linking.file_text("puzzledsl.exporting", frame)
    return re.sub("@([A-Z]+)@", lambda found: parts[found[1]], text)


@dataclass(frozen=True)
class Language:
    name: str
    suffixes: tuple[str, ...]
    text_of: Callable[[str, Solver], str]
    slowness: float  # Portable code takes about so many times as long as a kernel.


PYTHON = Language("python", (".py",), python_text, 30)
JAVASCRIPT = Language("javascript", (".mjs", ".js"), javascript_text, 2)
LANGUAGES = {language.name: language for language in (PYTHON, JAVASCRIPT)}

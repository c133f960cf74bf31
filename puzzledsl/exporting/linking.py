"""The portable code that some classes need, as the top-level statements of one module."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib import resources
from typing import NamedTuple

from puzzledsl.errors import PuzzleError

_PACKAGE = "puzzledsl.portable."
HOST = _PACKAGE + "host"


class Definition(NamedTuple):
    """A function, class or constant, with the comments above it."""

    module: str
    name: str
    node: ast.stmt
    text: str
    uses: frozenset[str]  # Annotations do not count, since they are never evaluated.


def file_text(package: str, name: str) -> str:
    try:
        return resources.files(package).joinpath(name).read_text("utf-8")
    except OSError:
        cause = "but this puzzledsl was installed without it"
        raise PuzzleError(f"an export copies the file {name}, {cause}") from None


def linked(roots: Sequence[type]) -> list[Definition]:
    """Each comes after all that it needs when it is defined."""
    every = {each.name: each for each in in_order(root.__module__ for root in roots)}
    needed = [root.__name__ for root in roots]
    for name in needed:
        needed += sorted(every[name].uses & every.keys() - set(needed))
    return [each for each in every.values() if each.name in needed]


def in_order(modules: Iterable[str]) -> list[Definition]:
    """All that these modules define or import, with what is imported first."""
    found: dict[str, None] = {}
    for module in modules:
        _add_module(module, found)
    return [each for module in found for each in definitions(module)]


def _add_module(module: str, found: dict[str, None]) -> None:
    if module not in found:
        for node in _parsed(module)[0].body:
            if isinstance(node, ast.ImportFrom) and str(node.module).startswith(_PACKAGE):
                _add_module(str(node.module), found)
        found[module] = None


@cache
def definitions(module: str) -> list[Definition]:
    tree, lines = _parsed(module)
    found, end = [], 0
    for node in tree.body:
        start, end = end, node.end_lineno or 0
        if name := _name_of(node):
            text, uses = "\n".join(lines[start:end]).strip(), frozenset(_evaluated_names(node))
            found.append(Definition(module, name, node, text, uses))
    return found


def _evaluated_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    annotation = getattr(node, "annotation", None) or getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child is not annotation:
            yield from _evaluated_names(child)


def _name_of(node: ast.stmt) -> str | None:
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
        case ast.Import() | ast.ImportFrom() | ast.Expr(value=ast.Constant()):
            return None
    raise SyntaxError(f"line {node.lineno}: a top-level statement has to define one name")


@cache
def _parsed(module: str) -> tuple[ast.Module, list[str]]:
    package, _, name = module.rpartition(".")
    text = file_text(package, f"{name}.py")
    return ast.parse(text), text.splitlines()

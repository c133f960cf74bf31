"""Statements, functions and classes. A function declares its variables in its first line."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable, Iterator, Sequence

from puzzledsl.exporting.javascript.expressions import (
    METHODS,
    OPERATORS,
    Expressions,
    name_of,
    names_in,
    refuse,
)
from puzzledsl.exporting.javascript.shortening import with_short_variables, without_spaces

_HOST_CLASSES = ("Lookup", "ValueError", "RuntimeError")


def translated(nodes: Sequence[ast.stmt], top_level: Collection[str]) -> list[str]:
    """The text for each of a module's top-level statements, which may use all those names."""
    classes = [node.name for node in nodes if isinstance(node, ast.ClassDef)]
    writer = _Writer(Expressions({*classes, *_HOST_CLASSES}))
    for node in nodes:
        list(writer.definition(node))  # A refusal has to quote the source as it is written.
    shortened = (with_short_variables(node, top_level) for node in nodes)
    return [without_spaces("\n".join(writer.definition(node))) for node in shortened]


def _block(head: str, lines: Iterable[str]) -> Iterator[str]:
    yield f"{head} {{"
    yield from lines
    yield "}"


def _guarded(head: str, lines: Iterable[str]) -> Iterator[str]:
    """A lone statement stands on the line of its `if` or loop."""
    body = list(lines)
    is_lone = len(body) == 1 and not body[0].startswith(("if ", "for ", "while "))
    return iter([f"{head} {body[0]}"]) if is_lone else _block(head, body)


class _Writer:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions, self._bare = expressions, expressions.bare

    def definition(self, node: ast.stmt) -> Iterator[str]:
        match node:
            case ast.FunctionDef(name=name, decorator_list=[]):
                yield from self._function(f"function{_star(node)} {name_of(name)}", node)
            case ast.ClassDef(name=name, bases=[] | [ast.Name()] as bases):
                parent = "".join(f" extends {self._bare(base)}" for base in bases)
                yield from _block(f"class {name}{parent}", self._members(node))
            case ast.Assign(targets=[target], value=value) | ast.AnnAssign(target, _, value) if (
                value
            ):
                yield f"const {self._bare(target)} = {self._bare(value)};"
            case _:
                refuse(node)

    def _members(self, node: ast.ClassDef) -> Iterator[str]:
        if node.decorator_list:  # It is a dataclass, and has no fields but its own.
            fields = [ast.unparse(e.target) for e in node.body if isinstance(e, ast.AnnAssign)]
            lines = [f"this.{field} = {name_of(field)};" for field in fields]
            head = f"constructor({', '.join(map(name_of, fields))})"
            yield from _block(head, ["super();"] * len(node.bases) + lines)
        for member in node.body:
            match member:
                case ast.FunctionDef(name=name) if (name, len(member.args.args) - 1) in METHODS:
                    refuse(member, "has the name of a method of lists or text")
                case ast.FunctionDef(name="__init__"):
                    needs_super = bool(node.bases) and "super()" not in ast.unparse(member)
                    yield from self._function("constructor", member, ["super();"] * needs_super)
                case ast.FunctionDef(name=name, decorator_list=[]):
                    yield from self._function(_star(member) + name, member)
                case ast.FunctionDef(name=name, decorator_list=[ast.Name(id="property")]):
                    yield from self._function(f"get {name}", member)
                case ast.AnnAssign(value=None) | ast.Expr(value=ast.Constant()):
                    pass
                case _:
                    refuse(member)

    def _function(
        self, head: str, node: ast.FunctionDef, opening: Sequence[str] = ()
    ) -> Iterator[str]:
        variables = _variables(node)
        _refuse_loop_variables_outside(node)
        names = ", ".join(map(name_of, variables))
        lines = [*opening, *([f"let {names};"] if names else []), *self._statements(node.body)]
        return _block(f"{head}({self._expressions.parameters(node.args)})", lines)

    def _statements(self, nodes: Sequence[ast.stmt]) -> Iterator[str]:
        for node in nodes:
            yield from self._statement(node)

    def _statement(self, node: ast.stmt) -> Iterator[str]:
        bare, inside = self._bare, self._statements
        match node:
            case ast.Expr(value=ast.Constant()) | ast.Pass() | ast.AnnAssign(value=None):
                pass
            case ast.Expr(value=ast.Yield(value=ast.expr() as value)):
                yield f"yield {bare(value)};"
            case ast.Expr(value=ast.YieldFrom(value=value)):
                yield f"yield* {bare(value)};"
            case ast.Expr(value=value):
                yield f"{bare(value)};"
            case ast.Assign(targets=[target], value=value) | ast.AnnAssign(target, _, value) if (
                value
            ):
                yield f"{bare(target)} = {bare(value)};"
            case ast.AugAssign(target=target, op=op, value=value) if type(op) in OPERATORS:
                yield f"{bare(target)} {OPERATORS[type(op)]}= {bare(value)};"
            case ast.AugAssign(target=target, op=ast.FloorDiv() as op, value=value):
                yield f"{bare(target)} = {bare(ast.BinOp(target, op, value))};"
            case ast.Return(value=value):
                yield f"return {bare(value)};" if value else "return null;"
            case ast.Break() | ast.Continue():
                yield f"{ast.unparse(node)};"
            case ast.If(test=test, body=body, orelse=[ast.If() as other]):
                first, *rest = self._statement(other)
                yield from _guarded(f"if ({bare(test)})", inside(body))
                yield from [f"else {first}", *rest]
            case ast.If(test=test, body=body, orelse=others):
                yield from _guarded(f"if ({bare(test)})", inside(body))
                yield from _guarded("else", inside(others)) if others else ()
            case ast.While(test=test, body=body, orelse=[]):
                yield from _guarded(f"while ({bare(test)})", inside(body))
            case ast.For(target=target, iter=items, body=body, orelse=[]):
                yield from _guarded(self._expressions.loop(target, items), inside(body))
            case ast.Raise(exc=ast.Name(id="NotImplementedError")):
                yield 'throw new Error("NotImplementedError");'
            case ast.Raise(exc=ast.Call() as made):
                yield f"throw {bare(made)};"
            case ast.Raise(exc=ast.Name(id=name)) if name.islower():
                yield f"throw {name_of(name)};"
            case ast.Try(handlers=[ast.ExceptHandler(ast.Name() as kind, name, caught)]) if not (
                node.orelse or node.finalbody
            ):
                error = name_of(name or "error$")
                rethrow = f"if (!({error} instanceof {bare(kind)})) throw {error};"
                yield from _block("try", inside(node.body))
                yield from _block(f"catch ({error})", [rethrow, *inside(caught)])
            case _:
                refuse(node)


def _star(node: ast.FunctionDef) -> str:
    return "*" * any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(node))


def _variables(node: ast.FunctionDef) -> list[str]:
    """Those that it assigns. A loop's variable lives only in the loop, and may not be one."""
    assigned: list[str] = []
    counting: set[str] = set()
    for each in ast.walk(node):
        match each:
            case ast.Assign(targets=[target]) | ast.AnnAssign(target) | ast.AugAssign(target):
                assigned += _stored_names(target)
            case ast.For(target=target):
                counting.update(_stored_names(target))
    parameters = {each.arg for each in node.args.args}
    if clashing := counting & {*assigned, *parameters}:
        refuse(node, f"has '{min(clashing)}' both as a loop's variable and as another")
    return [name for name in dict.fromkeys(assigned) if name not in parameters]


def _refuse_loop_variables_outside(function: ast.FunctionDef) -> None:
    loops = (each for each in ast.walk(function) if isinstance(each, ast.For))
    counters = {name for loop in loops for name in names_in(loop.target)}

    def visit(node: ast.AST, outside: set[str]) -> None:
        match node:
            case ast.Name(id=name) if name in outside:
                refuse(node, "is used outside its loop")
            case ast.For(target=target):
                if again := (names_in(target) & counters) - outside - {"_"}:
                    refuse(node, f"has the variable '{min(again)}' of a loop round it")
                outside = outside - names_in(target)
            case ast.ListComp(generators=own) | ast.GeneratorExp(generators=own):
                outside = outside.difference(*(names_in(each.target) for each in own))
            case ast.Lambda(args=arguments):
                outside = outside - {each.arg for each in arguments.args}
        for child in ast.iter_child_nodes(node):
            visit(child, outside)

    visit(function, counters)


def _stored_names(target: ast.expr) -> list[str]:
    names = (each for each in ast.walk(target) if isinstance(each, ast.Name))
    return [each.id for each in names if isinstance(each.ctx, ast.Store)]

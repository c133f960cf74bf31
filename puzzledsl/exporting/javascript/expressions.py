"""Expressions. Operations are put in brackets, since the languages rank operators differently."""

from __future__ import annotations

import ast
import json
from collections.abc import Collection, Iterable
from typing import NoReturn

OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.LShift: "<<",
    ast.RShift: ">>",
}
_SIGNS: dict[type, str] = {ast.Not: "!", ast.USub: "-", ast.Invert: "~"}
_COMPARISONS: dict[type, str] = {
    ast.Eq: "===",
    ast.NotEq: "!==",
    ast.Is: "===",
    ast.IsNot: "!==",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
# For a function or method and its number of arguments, the JavaScript. {0} is a method's owner.
_FUNCTIONS = {
    ("len", 1): "{0}.length",
    ("abs", 1): "Math.abs({0})",
    ("min", 2): "Math.min({0}, {1})",
    ("max", 2): "Math.max({0}, {1})",
    ("int", 1): "Math.trunc(Number({0}))",
    ("str", 1): "String({0})",
    ("ord", 1): "{0}.codePointAt(0)",
    ("chr", 1): "String.fromCodePoint({0})",
}
METHODS = {
    ("append", 1): "{0}.push({1})",
    ("extend", 1): "list({1}).forEach((item$) => {0}.push(item$))",
    ("insert", 2): "{0}.splice({1}, 0, {2})",
    ("pop", 0): "{0}.pop()",
    ("copy", 0): "{0}.slice()",
    ("reverse", 0): "{0}.reverse()",
    ("index", 1): "{0}.indexOf({1})",
    ("find", 1): "{0}.indexOf({1})",
    ("find", 2): "{0}.indexOf({1}, {2})",
    ("join", 1): "list({1}).join({0})",
    ("split", 1): "{0}.split({1})",
    ("replace", 2): "{0}.split({1}).join({2})",
    ("startswith", 1): "{0}.startsWith({1})",
    ("endswith", 1): "{0}.endsWith({1})",
    ("strip", 0): "{0}.trim()",
    ("rstrip", 0): "{0}.trimEnd()",
    ("lower", 0): "{0}.toLowerCase()",
    ("upper", 0): "{0}.toUpperCase()",
    ("isdecimal", 0): "/^[0-9]+$/.test({0})",
}
# These are free names in Python.
_RESERVED = frozenset(
    """arguments case catch const debugger default delete do enum eval export extends false function
    implements instanceof interface let new null package private protected public static switch this
    throw true typeof undefined var void""".split()  # noqa: SIM905
)


def refuse(node: ast.AST, cause: str = "is not portable") -> NoReturn:
    text = ast.unparse(node).splitlines()[0]
    raise SyntaxError(f"line {getattr(node, 'lineno', '?')}: `{text}` {cause}")


def name_of(name: str) -> str:
    return "this" if name == "self" else f"{name}$" if name in _RESERVED else name


class Expressions:
    def __init__(self, classes: Collection[str]) -> None:
        self._classes = classes

    def bare(self, node: ast.expr) -> str:
        """For a place that needs no brackets round it."""
        text = self.of(node)
        is_bracketed = isinstance(node, ast.BoolOp | ast.Compare | ast.IfExp | ast.UnaryOp)
        is_operation = isinstance(node, ast.BinOp) and type(node.op) in OPERATORS
        return text[1:-1] if is_bracketed or is_operation else text

    def listed(self, nodes: Iterable[ast.expr]) -> str:
        return ", ".join(map(self.bare, nodes))

    def of(self, node: ast.expr) -> str:
        of = self.of
        match node:
            case ast.Constant(value=None | bool() | int() | float() | str() as value):
                return json.dumps(value)
            case ast.Name(id=name):
                return name_of(name)
            case ast.Attribute(value=owner, attr=name):
                return f"{of(owner)}.{name}"
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return f"[{self.listed(items)}]"
            case ast.Starred(value=items):
                return f"...{of(items)}"
            case ast.Subscript():
                return self._subscript(node)
            case ast.BinOp(left=left, op=ast.FloorDiv(), right=right):
                return f"Math.floor({of(left)} / {of(right)})"
            case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
                return f"({of(left)} {OPERATORS[type(op)]} {of(right)})"
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _SIGNS:
                return f"({_SIGNS[type(op)]}{of(operand)})"
            case ast.BoolOp(op=op, values=values):
                return f"({(' && ' if isinstance(op, ast.And) else ' || ').join(map(of, values))})"
            case ast.Compare(left=first, ops=ops, comparators=others):
                tests = map(self._comparison, [first, *others], ops, others)
                return f"({' && '.join(tests)})"
            case ast.IfExp(test=test, body=body, orelse=other):
                return f"({of(test)} ? {of(body)} : {of(other)})"
            case ast.JoinedStr(values=parts):
                return f'[{", ".join(map(self._text_part, parts))}].join("")'
            case ast.Lambda(args=arguments, body=body):
                return f"(({self.parameters(arguments)}) => {of(body)})"
            case ast.ListComp() | ast.GeneratorExp():
                return self._comprehension(node)
            case ast.Call():
                return self._call(node)
        refuse(node)

    def parameters(self, node: ast.arguments) -> str:
        if node.vararg or node.kwarg or node.kwonlyargs or node.posonlyargs:
            refuse(node)
        names = [name_of(each.arg) for each in node.args if each.arg != "self"]
        for place, default in enumerate(node.defaults, len(names) - len(node.defaults)):
            names[place] += f" = {self.bare(default)}"
        return ", ".join(names)

    def loop(self, target: ast.expr, items: ast.expr) -> str:
        """Its head. The variables are the loop's own, and a range is simply counted."""
        match target, items:
            case ast.Name(id=name), ast.Call(func=ast.Name(id="range"), args=[*bounds]):
                if len(bounds) == 3 and ast.unparse(bounds[2]) != "-1":
                    return f"for (const {name_of(name)} of {self.of(items)})"
                start, stop = ["0", *map(self.bare, bounds[:2])][-2:]
                n, (sign, step) = name_of(name), (">", "--") if len(bounds) == 3 else ("<", "++")
                return f"for (let {n} = {start}, {n}$end = {stop}; {n} {sign} {n}$end; {n}{step})"
        return f"for (let {self.of(target)} of {self.bare(items)})"

    def _subscript(self, node: ast.Subscript) -> str:
        owner = self.of(node.value)
        match node.slice:
            case ast.Slice(lower=start, upper=stop, step=None) if isinstance(node.ctx, ast.Load):
                bounds = [start or ast.Constant(0), *filter(None, [stop])]
                return f"{owner}.slice({self.listed(bounds)})"
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(back))):
                return f"{owner}[{owner}.length - {back}]"
            case ast.Slice() | ast.Tuple():
                refuse(node)
        return f"{owner}[{self.bare(node.slice)}]"

    def _comparison(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> str:
        if isinstance(op, ast.In | ast.NotIn):
            return f"{'!' * isinstance(op, ast.NotIn)}{self.of(right)}.includes({self.bare(left)})"
        return f"{self.of(left)} {_COMPARISONS[type(op)]} {self.of(right)}"

    def _text_part(self, node: ast.expr) -> str:
        match node:
            case ast.FormattedValue(value=value, conversion=-1, format_spec=None):
                return self.bare(value)
        return self.of(node)

    def _comprehension(self, node: ast.ListComp | ast.GeneratorExp) -> str:
        """A generator becomes a list too, so `any` and `all` do not stop early."""
        loops = "".join(
            self.loop(each.target, each.iter) + "".join(f" if ({self.bare(t)})" for t in each.ifs)
            for each in node.generators
        )
        adding = f"made$.push({self.bare(node.elt)});"
        return f"(() => {{ const made$ = []; {loops} {adding} return made$; }})()"

    def _call(self, node: ast.Call) -> str:
        name, arguments = ast.unparse(node.func), list(node.args)
        for keyword in node.keywords:
            if keyword.arg == "key" and name in ("sorted", "min", "max"):
                return f"{name}({self.listed([*arguments, keyword.value])})"
            if (name, keyword.arg) != ("zip", "strict"):
                refuse(node, "has a keyword")
        match node.func:
            case ast.Attribute(value=ast.Call(func=ast.Name(id="super")), attr=method):
                function = "super" if method == "__init__" else f"super.{method}"
            case ast.Attribute(value=owner, attr=method) if (method, len(arguments)) in METHODS:
                return METHODS[method, len(arguments)].format(*map(self.of, [owner, *arguments]))
            case ast.Name() if (name, len(arguments)) in _FUNCTIONS:
                return _FUNCTIONS[name, len(arguments)].format(*map(self.of, arguments))
            case ast.Name() if name in ("min", "max") and len(arguments) > 2:
                function = f"Math.{name}"
            case ast.Name(id="isinstance"):
                return f"({self.of(arguments[0])} instanceof {self.of(arguments[1])})"
            case ast.Name(id=made) | ast.Subscript(value=ast.Name(id=made)) if (
                made in self._classes
            ):
                function = f"new {made}"
            case _:
                function = self.of(node.func)
        return f"{function}({self.listed(arguments)})"

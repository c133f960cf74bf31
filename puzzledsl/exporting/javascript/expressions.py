"""Expressions. Operations are put in brackets, since the languages rank operators differently."""

from __future__ import annotations

import ast
import builtins
import json
from collections.abc import Collection, Iterable
from typing import NoReturn

# It keeps the spaces of a string apart from those that shortening.py drops.
SPACE_IN_TEXT = "\0"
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
# For each that host.js has under its own name, the numbers of arguments that it takes.
_HOST_FUNCTIONS = {
    "range": (1, 2, 3),
    "enumerate": (1, 2),
    "zip": (2, 3, 4, 5, 6),
    **dict.fromkeys(["list", "reversed", "sum", "any", "all", "sorted", "min", "max"], (1,)),
}
METHODS = {
    ("append", 1): "{0}.push({1})",
    ("extend", 1): "list({1}).forEach((item$) => {0}.push(item$))",
    ("insert", 2): "{0}.splice({1}, 0, {2})",
    ("pop", 0): "{0}.pop()",
    ("copy", 0): "{0}.slice()",
    ("reverse", 0): "{0}.reverse()",
    ("index", 1): "{0}.indexOf({1})",
    ("index", 2): "{0}.indexOf({1}, {2})",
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
    ("isascii", 0): "/^[\\0-\\x7f]*$/.test({0})",
    ("casefold", 0): "{0}.toUpperCase().toLowerCase()",
    ("isalpha", 0): "/^\\p{{L}}+$/u.test({0})",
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


def _literal(value: object) -> str:
    return json.dumps(value).replace(" ", SPACE_IN_TEXT)


def names_in(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def _may_have_effects(node: ast.expr) -> bool:
    calls = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    return any(not hasattr(builtins, ast.unparse(function)) for function in calls)


def _lone_loop(node: ast.ListComp | ast.GeneratorExp) -> ast.comprehension | None:
    """Its only loop, if a function can run that. Counting is quicker in a loop of its own."""
    first, *others = node.generators
    return None if others or ast.unparse(first.iter).startswith("range(") else first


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
                return _literal(value)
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
                if any(map(_may_have_effects, others[:-1])):
                    refuse(node, "would make its middle call twice")
                tests = map(self._comparison, [first, *others], ops, others)
                return f"({' && '.join(tests)})"
            case ast.IfExp(test=test, body=body, orelse=other):
                return f"({of(test)} ? {of(body)} : {of(other)})"
            case ast.JoinedStr(values=parts):
                return f"`{''.join(map(self._text_part, parts))}`"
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
        if hidden := names_in(target) & names_in(items):
            refuse(items, f"reads '{min(hidden)}', which is also the loop's variable")
        match target, items:
            case ast.Name(id=name), ast.Call(func=ast.Name(id="range"), args=[*bounds]):
                if len(bounds) == 3 and ast.unparse(bounds[2]) != "-1":
                    return f"for (const {name_of(name)} of {self.of(items)})"
                start, stop = ["0", *map(self.bare, bounds[:2])][-2:]
                n, (sign, step) = name_of(name), (">", "--") if len(bounds) == 3 else ("<", "++")
                return f"for (let {n} = {start}, {n}$end = {stop}; {n} {sign} {n}$end; {n}{step})"
        return f"for (let {self._pattern(target)} of {self.bare(items)})"

    def _pattern(self, target: ast.expr) -> str:
        """JavaScript cannot declare `_` twice, so it is left out."""
        if not isinstance(target, ast.Tuple | ast.List):
            return self.of(target)
        parts = ("" if ast.unparse(each) == "_" else self._pattern(each) for each in target.elts)
        return f"[{', '.join(parts)}]"

    def _subscript(self, node: ast.Subscript) -> str:
        owner = self.of(node.value)
        match node.slice:
            case ast.Slice(lower=start, upper=stop, step=None) if isinstance(node.ctx, ast.Load):
                bounds = [start or ast.Constant(0), *filter(None, [stop])]
                return f"{owner}.slice({self.listed(bounds)})"
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(back))):
                if not _may_have_effects(node.value):
                    return f"{owner}[{owner}.length - {back}]"
                if isinstance(node.ctx, ast.Load):
                    return f"{owner}.at(-{back})"
                refuse(node, "would make its call twice")
            case ast.UnaryOp(op=ast.USub()):
                refuse(node, "counts from the end by a variable")
            case ast.Slice() | ast.Tuple():
                refuse(node)
        return f"{owner}[{self.bare(node.slice)}]"

    def _comparison(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> str:
        if isinstance(op, ast.In | ast.NotIn):
            return f"{'!' * isinstance(op, ast.NotIn)}{self.of(right)}.includes({self.bare(left)})"
        if isinstance(op, ast.Is | ast.IsNot) and ast.unparse(right) == "None":
            # A function that ends without `return` gives undefined, which has to count too.
            return f"{self.of(left)} {'==' if isinstance(op, ast.Is) else '!='} null"
        return f"{self.of(left)} {_COMPARISONS[type(op)]} {self.of(right)}"

    def _text_part(self, node: ast.expr) -> str:
        match node:
            case ast.FormattedValue(value=value, conversion=-1, format_spec=None):
                return f"${{{self.bare(value)}}}"
            case ast.Constant(value=str(text)):
                return _literal(text)[1:-1].replace("`", "\\`").replace("$", "\\$")
        refuse(node)

    def _comprehension(self, node: ast.ListComp | ast.GeneratorExp) -> str:
        """A generator becomes a list too."""
        if (only := _lone_loop(node)) and len(only.ifs) < 2:
            functions = [self._arrow(only, body) for body in (node.elt, *only.ifs)]
            return f"mapped$({', '.join([self.bare(only.iter), *functions])})"
        adding = f"made$.push({self.bare(node.elt)});"
        return f"(() => {{ const made$ = []; {self._loops(node)} {adding} return made$; }})()"

    def _quantified(self, name: str, node: ast.GeneratorExp) -> str:
        """`any` or `all`, which stops at the first item that settles it."""
        if (only := _lone_loop(node)) and not only.ifs:
            return f"{name}({self.bare(only.iter)}, {self._arrow(only, node.elt)})"
        test = self.of(node.elt)
        test, early, late = (
            (test, "true", "false") if name == "any" else (f"!{test}", "false", "true")
        )
        return f"(() => {{ {self._loops(node)} if ({test}) return {early}; return {late}; }})()"

    def _arrow(self, loop: ast.comprehension, body: ast.expr) -> str:
        return f"({self._pattern(loop.target)}) => {self.bare(body)}"

    def _loops(self, node: ast.ListComp | ast.GeneratorExp) -> str:
        return " ".join(
            self.loop(each.target, each.iter) + "".join(f" if ({self.bare(t)})" for t in each.ifs)
            for each in node.generators
        )

    def _call(self, node: ast.Call) -> str:
        name, arguments = ast.unparse(node.func), list(node.args)
        for keyword in node.keywords:
            if keyword.arg == "key" and name in ("sorted", "min", "max") and len(arguments) == 1:
                return f"{name}({self.listed([*arguments, keyword.value])})"
            if (name, keyword.arg) != ("zip", "strict"):
                refuse(node, "has a keyword")
        is_spread = any(isinstance(each, ast.Starred) for each in arguments)
        if is_spread and hasattr(builtins, name):
            refuse(node, "hides its number of arguments")
        match node.func:
            case ast.Attribute(value=ast.Call(func=ast.Name(id="super")), attr=method):
                function = "super" if method == "__init__" else f"super.{method}"
            case ast.Attribute(value=owner, attr=method) if (method, len(arguments)) in METHODS:
                return METHODS[method, len(arguments)].format(*map(self.of, [owner, *arguments]))
            case ast.Name(id="int") if isinstance(arguments[0], ast.Compare):
                return f"(+{self.of(arguments[0])})"  # This needs no branch.
            case ast.Name() if (name, len(arguments)) in _FUNCTIONS:
                return _FUNCTIONS[name, len(arguments)].format(*map(self.of, arguments))
            case ast.Name() if name in ("min", "max") and len(arguments) > 2:
                function = f"Math.{name}"
            case ast.Name(id="any" | "all") if isinstance(arguments[0], ast.GeneratorExp):
                return self._quantified(name, arguments[0])
            case ast.Name(id="isinstance") if ast.unparse(arguments[1]) in self._classes:
                return f"({self.of(arguments[0])} instanceof {self.of(arguments[1])})"
            case ast.Name(id=made) | ast.Subscript(value=ast.Name(id=made)) if (
                made in self._classes
            ):
                function = f"new {made}"
            case ast.Name() if hasattr(builtins, name):
                if len(arguments) not in _HOST_FUNCTIONS.get(name, ()):
                    refuse(node)
                function = name
            case ast.Subscript(value=ast.Name(id=made)) if hasattr(builtins, made):
                refuse(node)
            case _:
                function = self.of(node.func)
        return f"{function}({self.listed(arguments)})"

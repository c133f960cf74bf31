"""The constructs whose translation is right for some types only. mypy tells which they have."""

import ast
import os

from mypy import build, options, types
from mypy.server.subexpr import get_subexpressions
from mypy.types import get_proper_type

from puzzledsl.exporting.javascript.expressions import METHODS

NUMBERS = {"int", "float"}
SCALARS = {*NUMBERS, "str", "bool", "None"}
SEQUENCES = {"list", "tuple", "bytearray"}
CONTAINERS = {*SEQUENCES, "Lookup", "Sequence"}
ITERATORS = {"range", "enumerate", "zip", "reversed", "Iterator", "dict_keys", "dict_values"}
LOOKUP_METHODS = {"get", "has", "set", "size", "keys", "values"}


def type_faults(files, skipping):
    """Each is a module, a line and a cause."""
    spans = _types_by_span(files)
    return [
        (module, node.lineno, f"`{ast.unparse(node)[:60]}` {cause}")
        for module, path in files.items()
        if module != skipping
        for node, cause in _Faults(spans[module]).in_tree(ast.parse(path.read_text("utf-8")))
    ]


def _types_by_span(files):
    settings = options.Options()
    settings.export_types = settings.preserve_asts = True
    settings.incremental, settings.cache_dir, settings.follow_imports = False, os.devnull, "skip"
    result = build.build([build.BuildSource(str(p), name) for name, p in files.items()], settings)
    return {
        module: {
            (each.line, each.column, each.end_line, each.end_column): result.types[each]
            for each in get_subexpressions(result.files[module])
            if each in result.types
        }
        for module in files
    }


def _kinds(kind):
    """The names of the classes that a value of the type may have."""
    match kind := get_proper_type(kind):
        case types.UnionType():
            return set().union(*map(_kinds, kind.items))
        case types.Instance():
            return {kind.type.name}
        case types.LiteralType():
            return _kinds(kind.fallback)
    names = {types.TupleType: "tuple", types.NoneType: "None", types.FunctionLike: "function"}
    return {name for own, name in names.items() if isinstance(kind, own)}


class _Faults:
    def __init__(self, spans):
        self._spans = spans

    def _type(self, node):
        return self._spans.get((node.lineno, node.col_offset, node.end_lineno, node.end_col_offset))

    def _of(self, node):
        return {"tuple"} if isinstance(node, ast.Tuple) else _kinds(self._type(node))

    def _items_of(self, node):
        if isinstance(node, ast.GeneratorExp):
            return self._of(node.elt)
        arguments = getattr(get_proper_type(self._type(node)), "args", ())
        return _kinds(arguments[0]) if arguments else set()

    def _may_be_empty(self, node):
        """A tuple has its fields, and the state after a move has its slots."""
        is_state = isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "after"
        return bool(self._of(node) & CONTAINERS - {"tuple"}) and not is_state

    def in_tree(self, tree):
        called = {each.func for each in ast.walk(tree) if isinstance(each, ast.Call)}
        for node in ast.walk(tree):
            for tested in _tested_for_truth(node):
                if self._may_be_empty(tested):
                    yield tested, "is true in JavaScript, even if it is empty"
            if isinstance(node, ast.Attribute) and node not in called:
                owner = getattr(get_proper_type(self._type(node.value)), "type", None)
                if owner and owner.get_method(node.attr) and self._of(node) == {"function"}:
                    yield node, "loses its object in JavaScript"
            elif isinstance(node, ast.For | ast.comprehension) and "Lookup" in self._of(node.iter):
                yield node.iter, "has to be gone through by `keys`"
            elif cause := self._cause(node):
                yield node, cause

    def _cause(self, node):
        of = self._of
        match node:
            case ast.BinOp(one, op, other) | ast.AugAssign(one, op, other):
                kinds = of(one) | of(other)
                if kinds & CONTAINERS or ("str" in kinds and not isinstance(op, ast.Add)):
                    return "is arithmetic on what is no number"
            case ast.Compare(left=first, ops=ops, comparators=others):
                causes = map(self._comparison, [first, *others], ops, others)
                return next(filter(None, causes), None)
            case ast.Subscript(value=owner) if "Lookup" in of(owner):
                return "needs `get` or `set`"
            case ast.FormattedValue(value=value) if not of(value) <= {"int", "str"}:
                return "is written otherwise in JavaScript"
            case ast.Call(func=ast.Attribute(value=owner, attr=name), args=given):
                return self._method(of(owner), name, given)
            case ast.Call(func=ast.Name(id=name), args=[_, *_]):
                return self._function(name, node)
        return None

    def _comparison(self, left, op, right):
        one, other = self._of(left), self._of(right)
        if isinstance(op, ast.In | ast.NotIn):
            if other & {"Lookup", *ITERATORS} or one & CONTAINERS:
                return "is no test of a list or of text for a number or text"
        elif not isinstance(op, ast.Is | ast.IsNot) and not one | other <= SCALARS:
            return "compares what is neither a number nor text"
        is_equality = isinstance(op, ast.Eq | ast.NotEq)
        if is_equality and "bool" in one | other and (one | other) & NUMBERS:
            return "compares a bool with a number"
        return None

    def _method(self, kinds, name, given):
        if "Lookup" in kinds and name not in LOOKUP_METHODS:
            return "is no method of a Lookup"
        if kinds & {*SEQUENCES, "str"}:
            has_choices = name.endswith("with") and "tuple" in self._of(given[0])
            seeks_a_list = name == "index" and self._of(given[0]) & CONTAINERS
            grows_bytes = "bytearray" in kinds and name in ("append", "extend", "insert", "pop")
            if (name, len(given)) not in METHODS or has_choices or seeks_a_list or grows_bytes:
                return "has no translation"
        return None

    def _function(self, name, node):
        first = node.args[0]
        if name == "len" and self._of(first) & {"Lookup", *ITERATORS}:
            return "has no length in JavaScript"
        if name == "str" and not self._of(first) <= {"int", "str"}:
            return "is written otherwise in JavaScript"
        if name in ("any", "all") and self._items_of(first) & CONTAINERS:
            return "tests a list for truth"
        if name in ("min", "max") and len(node.args) > 1:
            return None if self._of(first) <= NUMBERS else "takes only numbers"
        if name in ("sorted", "min", "max"):
            keys = [getattr(keyword.value, "body", None) for keyword in node.keywords]
            kinds = self._of(keys[0]) if any(keys) else set() if keys else self._items_of(first)
            return None if kinds <= SCALARS else "orders what is neither a number nor text"
        return None


def _tested_for_truth(node):
    match node:
        case ast.If(test=test) | ast.While(test=test) | ast.IfExp(test=test):
            return [test]
        case ast.UnaryOp(op=ast.Not(), operand=test):
            return [test]
        case ast.BoolOp(op=ast.Or(), values=[_, ast.List(elts=[])]):
            return []  # An empty list comes out as one in both languages.
        case ast.BoolOp(values=values):
            return values[:-1]
        case ast.comprehension(ifs=tests):
            return tests
    return []

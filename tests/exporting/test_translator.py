"""The portable part of Python means the same in JavaScript, and the rest is refused."""

import ast
import json
import subprocess
from pathlib import Path

import pytest
from exporting import constructs
from exporting.running import node

from puzzledsl.exporting import linking
from puzzledsl.exporting.javascript import expressions
from puzzledsl.exporting.javascript.statements import translated

SOURCE = ast.parse(Path(constructs.__file__).read_text("utf-8"))
CASES = [name for name in vars(constructs) if name.startswith("gives_")]


@pytest.fixture(scope="module")
def from_javascript():
    nodes = [each for each in SOURCE.body if not isinstance(each, ast.ImportFrom | ast.Expr)]
    code = [
        linking.file_text("puzzledsl.portable", "host.js"),
        *translated(nodes, vars(constructs)),
    ]
    code.append(f"console.log(JSON.stringify([{', '.join(f'{name}()' for name in CASES)}]));")
    command = node(), "--input-type=module"
    done = subprocess.run(command, input="\n".join(code), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return dict(zip(CASES, json.loads(done.stdout), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_both_languages_give_the_same(name, from_javascript):
    # As text, since 1 == True.
    assert json.dumps(from_javascript[name]) == json.dumps(getattr(constructs, name)())


def test_the_constructs_have_every_method_and_all_of_the_host():
    calls = [each for each in ast.walk(SOURCE) if isinstance(each, ast.Call)]
    methods = {(getattr(call.func, "attr", ""), len(call.args)) for call in calls}
    assert expressions.METHODS.keys() - methods == set()
    host = (each for each in linking.definitions(linking.HOST))
    functions = {each.name for each in host if isinstance(each.node, ast.FunctionDef)}
    assert functions - expressions.names_in(SOURCE) == set()


@pytest.mark.parametrize(
    "body",
    [
        *["return {}", "return {1}", "return b''", "return (y := 1)", "return f'{x:3}'"],
        *["return x[::2]", "x[1:] = []", "return x[1, 2]", "return x[-n]", "g()[-1] = 0"],
        *["return g(a=1)", "return sorted(x, reverse=True)", "return min(x, n, key=g)"],
        *["return divmod(x, n)", "return bool(x)", "return sum(x, 1)", "return max(*x)"],
        *["return list()", "return list[int]()", "return isinstance(x, str)", "return 0 < g() < 5"],
        *["del x", "assert x", "with x: pass", "global y", "a = b = 1", "raise", "def g(): pass"],
        *[
            "while x: pass\nelse: pass",
            "try: pass\nfinally: pass",
            "try: pass\nexcept (A, B): pass",
        ],
        *["for i in x: pass\nreturn i", "for i in x: i = 1", "for n in x: pass"],
        *["for i in x:\n for i in n: pass", "return [n for n in range(n)]"],
    ],
)
def test_a_statement_without_a_sure_translation_is_refused_with_its_line(body):
    text = "def f(x, n):\n" + "".join(f"    {line}\n" for line in body.split("\n"))
    nodes = ast.parse(text).body
    with pytest.raises(SyntaxError, match=r"^line [123]: `"):
        translated(nodes, ["f", "g"])


@pytest.mark.parametrize(
    "text",
    [
        "def f(*x): pass",
        "def f(*, x): pass",
        "@cache\ndef f(): pass",
        "async def f(): pass",
        "class A(B, C): pass",
        "class A:\n    x = 1",
        "@dataclass\nclass A:\n    x: int = 1",
        "class A:\n    def append(self, x): pass",
        "class A:\n    @staticmethod\n    def f(): pass",
    ],
)
def test_so_is_a_definition(text):
    nodes = ast.parse(text).body
    with pytest.raises(SyntaxError, match=r"^line "):
        translated(nodes, [])

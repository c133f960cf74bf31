"""All of portable/ keeps to the part of Python that can be translated."""

import ast
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from exporting.running import node

from puzzledsl import portable
from puzzledsl.exporting import linking
from puzzledsl.exporting.languages import javascript_code

FOLDER = Path(portable.__file__).parent
FILES = {
    ".".join(path.relative_to(FOLDER.parents[1]).with_suffix("").parts): path
    for path in sorted(FOLDER.rglob("*.py"))
    if path.stem != "__init__"
}
DEFINITIONS = [each for module in FILES for each in linking.definitions(module)]
FOR_TYPES = {"__future__", "typing", "collections.abc"}


def frame(name):
    return linking.file_text("puzzledsl.exporting", name)


def test_top_level_names_differ_from_each_other_and_from_the_frames():
    python = re.findall(r"^(?:def |import )?(\w+)(?:\(|$| =|:)", frame("frame.py.txt"), re.M)
    javascript = re.findall(r"^(?:const|let|(?:async )?function) ([\w$]+)", frame("frame.js"), re.M)
    counts = Counter([*(each.name for each in DEFINITIONS), *{*python, *javascript}])
    assert {"solve", "json", "_DATA", "unpacked", "Lookup"} <= counts.keys()
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("module", sorted(FILES.keys() - {linking.HOST}))
def test_a_module_can_be_copied_into_one_file(module):
    tree = ast.parse(FILES[module].read_text("utf-8"))
    for each in ast.walk(tree):
        assert not isinstance(each, ast.Import)
        if isinstance(each, ast.ImportFrom):
            assert each in tree.body and not any(alias.asname for alias in each.names)
            is_dataclass = ast.unparse(each) == "from dataclasses import dataclass"
            assert each.module in FILES or each.module in FOR_TYPES or is_dataclass
        if isinstance(each, ast.ClassDef):
            assert list(map(ast.unparse, each.decorator_list)) in ([], ["dataclass"])
    for each in linking.definitions(module):
        if isinstance(each.node, ast.Assign | ast.AnnAssign):  # It is a constant, or names a type.
            assert each.name.lstrip("_")[0].isupper()


def test_everything_translates_and_loads():
    code = javascript_code(linking.in_order(FILES))
    command = node(), "--input-type=module"
    done = subprocess.run(command, input=code, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr


def test_nothing_depends_on_a_type_that_the_translator_cannot_see(tmp_path):
    pytest.importorskip("mypy")
    from exporting.type_faults import type_faults

    faults = [
        "if x: pass",
        "return not x",
        "return n or x or n",
        "return [n for _ in x if x]",
        "return any([x])",
        "return x == x",
        "return (n, n) < (n, n)",
        "return x + x",
        "x += x",
        "return x * n",
        "return s * n",
        "return s in known",
        "return x in [x]",
        "return known[s]",
        "return len(known)",
        "return [k for k in known]",
        "return len(range(n))",
        "return (n > 1) == n",
        "return sorted([(n, n)])",
        "return max(x, key=lambda k: (k, k))",
        "return min(s, s)",
        "return f'{x}'",
        "return str(n > 1)",
        "return x.count(n)",
        "return x.pop(n)",
        "return s.split()",
        "return s.startswith((s, s))",
        "return [known.get]",
    ]
    head = "def f{}(x: list[int], n: int, s: str, known: Lookup[str, int]) -> object:\n    {}\n"
    sample = tmp_path / "sample.py"
    functions = (head.format(*each) for each in enumerate(faults))
    sample.write_text("from puzzledsl.portable.host import Lookup\n" + "".join(functions))
    found = type_faults({**FILES, "sample": sample}, skipping=linking.HOST)
    caught = {line for module, line, _ in found if module == "sample"}
    assert [text for n, text in enumerate(faults) if 2 * n + 3 not in caught] == []
    assert [fault for fault in found if fault[0] != "sample"] == []

"""Systems that deny executable memory, other numpys, and the package without its folder."""

import py_compile
import shutil
import sys
import zipfile

import pytest
from runtime.children import COMMAND_LINE, ROOT, python

from puzzledsl import PuzzleError
from puzzledsl.runtime import layout

DENY_EXECUTABLE_MEMORY = """
import ctypes, sys
PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0))):
    sys.exit(77)
"""
USE_THE_PACKAGE = """
import numpy, puzzledsl
from puzzledsl import loading
from puzzledsl.draw.page import asset
from puzzledsl.search.lookup import empty_index, numbers_of
from puzzledsl.storage.release import code_digest

solver = puzzledsl.compile(puzzledsl.load("hanoi"), method="macro", cache=True)
assert solver.solve(puzzledsl.scramble(solver.puzzle, seed=1)[0]).moves
assert "eight" in loading.bundled_names() and "body" in asset("page.css")
assert numbers_of(empty_index(1), numpy.ones(1, numpy.uint64)) == [-1]
print(puzzledsl.__file__, code_digest(), sep="\\n")
try:
    puzzledsl.export(solver)
except puzzledsl.PuzzleError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")
def test_without_executable_memory_only_a_saved_macro_table_solves(cli):
    refused = python(DENY_EXECUTABLE_MEMORY + COMMAND_LINE, "info", "cube2")
    if refused.returncode == 77:
        pytest.skip("it needs Linux 6.3")
    assert refused.returncode == 2 and "denies executable memory" in refused.stderr
    cli("compile cube2 --method macro")
    line = ["solve", "cube2.solver", "--scramble", "R U F R U F"]
    assert python(DENY_EXECUTABLE_MEMORY + COMMAND_LINE, *line).returncode == 0


@pytest.mark.parametrize(
    ("field", "offset"),
    [
        ("DATA", layout.SHAPE),
        ("AXES", layout.FLAGS),
        ("SHAPE", layout.SHAPE + 8),  # the strides are there
        ("DTYPE", layout.DATA),
        ("FLAGS", layout.AXES),
        ("KIND", layout.BYTE_ORDER),
        ("BYTE_ORDER", layout.KIND),
        ("ITEM_SIZE", layout.KIND),
    ],
)
def test_a_field_that_numpy_has_moved_is_noticed(monkeypatch, field, offset):
    layout.check()
    monkeypatch.setattr(layout, field, offset)
    with pytest.raises(PuzzleError, match="lays out its arrays"):
        layout.check()


def test_no_kernel_runs_on_a_numpy_of_another_layout():
    moved = "from puzzledsl.runtime import layout; layout.DTYPE = layout.DATA\n"
    outcome = python(moved + COMMAND_LINE, "info", "cube2")
    assert outcome.returncode == 2 and "an earlier numpy" in outcome.stderr


def installed(folder, *, has_sources, is_zipped):
    """The path of a copy of the package, laid out as a wheel has it."""
    package = folder / "site" / "puzzledsl"
    shutil.copytree(ROOT / "puzzledsl", package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("grammars", "puzzles"):
        shutil.copytree(ROOT / name, package / name)
    for source in [] if has_sources else list(package.rglob("*.py")):
        py_compile.compile(source, source.with_suffix(".pyc"), doraise=True)
        source.unlink()
    if not is_zipped:
        return package.parent
    with zipfile.ZipFile(folder / "app.zip", "w") as archive:
        for path in filter(lambda path: path.is_file(), package.rglob("*")):
            archive.write(path, path.relative_to(package.parent))
    shutil.rmtree(package)
    return folder / "app.zip"


@pytest.mark.parametrize(("has_sources", "is_zipped"), [(False, False), (True, True)])
def test_the_package_works_as_bytecode_and_from_a_zip(tmp_path, has_sources, is_zipped):
    path = installed(tmp_path, has_sources=has_sources, is_zipped=is_zipped)
    outcome = python(USE_THE_PACKAGE, PYTHONPATH=path, PUZZLEDSL_CACHE=tmp_path / "cache")
    assert outcome.returncode == 0, outcome.stderr
    origin, digest, *refusal = outcome.stdout.splitlines()
    assert origin.startswith(str(path))
    assert bool(refusal) != has_sources and all("installed without it" in line for line in refusal)

    if is_zipped:
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("puzzledsl/more.py", "pass")
    else:
        (path / "puzzledsl" / "more.pyc").write_text("pass")
    script = "from puzzledsl.storage.release import code_digest; print(code_digest())"
    assert python(script, PYTHONPATH=path).stdout.strip() not in (digest, "")

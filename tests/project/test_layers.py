"""Imports flow one way, as docs/architecture.md says."""

import ast
import graphlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "puzzledsl"
LAYERS = """portable errors resources textfile tuning model geometry language formats loading proofs
    runtime strategy contract solution remote storage draw search spaces estimates exporting program
    methods planning files companions solver algsets generating api batch playground cli
    __main__ __init__"""


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text("utf-8"))))


def imported(path):
    for node in nodes_of(path):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("puzzledsl"):
            yield from (f"{node.module}.{alias.name}".split(".")[1] for alias in node.names)


def test_no_module_imports_from_a_later_layer():
    rank = {name: number for number, name in enumerate(LAYERS.split())}
    backward = [
        (str(path), other)
        for path in PACKAGE.rglob("*.py")
        for other in imported(path)
        if rank[other] > rank[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert backward == []


def sources():
    return {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}


def calls(path):
    nodes = nodes_of(path)
    return {ast.unparse(node.func).split(".")[-1] for node in nodes if isinstance(node, ast.Call)}


def test_claims_are_made_in_one_place():
    claiming = {name for name, path in sources().items() if calls(path) & {"Unsolvable", "Bound"}}
    # An exported solver has no `proofs`, and an exception of its own.
    assert {name for name in claiming if not name.startswith("portable/")} == {"proofs.py"}


def test_nothing_that_a_compile_runs_reads_the_time():
    planning = ("search/", "spaces/", "estimates/", "methods/", "planning/")
    clocks = {"perf_counter", "monotonic", "time", "process_time"}
    for name, path in sources().items():
        if name.startswith(planning):
            assert not calls(path) & clocks and "WALL" not in path.read_text("utf-8"), name


def modules():
    def name_of(path):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        return ".".join(parts).removesuffix(".__init__")

    return {name_of(path): path for path in PACKAGE.rglob("*.py")}


def modules_imported_by(path, known):
    """Imports inside functions and under TYPE_CHECKING count too."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in known else node.module for name in names)


def test_no_files_import_each_other_in_a_circle():
    known = modules()
    graph = {name: set(modules_imported_by(path, known)) for name, path in known.items()}
    assert "puzzledsl.runtime.loader" in graph["puzzledsl.runtime.jit"]  # It is a lazy import.
    graphlib.TopologicalSorter(graph).prepare()  # This raises CycleError, which names the circle.

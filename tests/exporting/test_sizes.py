"""Exports and solver files within a size, and the command that writes them."""

import re
import runpy
from pathlib import Path

import pytest
from exporting.running import BOTH, started
from knobs import tune

import puzzledsl
from puzzledsl import OutOfBudget, PuzzleError, Solver
from puzzledsl.planning.recipes import read_file_size

DEAR = """
puzzle dear
pieces p { a b c d }
move turn = (a b c d)
move swap cost 3 = (a b)
"""


def least_size(refusal):
    return re.search(r"needs (\d+K)", str(refusal.value))[1]


def solves(puzzle, solve):
    states = [puzzle.start] if puzzle.start else puzzledsl.scramble(puzzle, 3, seed=0)
    return all(puzzle.is_solved(puzzle.apply(solve(str(state)), state)) for state in states)


@pytest.mark.parametrize(
    ("size", "count"), [("3M", 3_000_000), ("1.5 kb", 1500), ("2KiB", 2048), (70, 70)]
)
def test_a_size_is_decimal_unless_it_says_otherwise(size, count):
    assert read_file_size(size) == count


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": "big"}, "such as 3M"),
        ({"size": -1}, "such as 3M"),
        ({"language": "javascrip"}, "did you mean 'javascript'"),
        ({"solve_time": -1}, "0 or more"),
        ({"start_time": float("inf")}, "0 or more"),
        ({"method": "beam"}, "no exported form"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(PuzzleError, match=cause):
        puzzledsl.export(puzzledsl.load("rings"), **options)


@pytest.mark.parametrize("name", ["rings", "think_a_dot", "lights_out"])
def test_a_solver_file_has_the_least_size_that_a_refusal_names(name):
    puzzle = puzzledsl.load(name)
    with pytest.raises(OutOfBudget, match="fits in 2,000 bytes") as refusal:
        puzzledsl.compile(puzzle, size="2K")
    content = puzzledsl.compile(puzzle, size=least_size(refusal)).to_bytes()
    assert len(content) <= read_file_size(least_size(refusal))
    assert solves(puzzle, lambda state: Solver.from_bytes(content).solve(state).moves)


@pytest.mark.parametrize(("name", "size"), [("eight", 100_000), ("klotski", 100_000)])
def test_a_table_of_all_states_gives_way_where_it_does_not_fit(name, size):
    puzzle = puzzledsl.load(name)
    solver = puzzledsl.compile(puzzle, size=size)
    assert len(solver.to_bytes()) <= size
    assert "bytes" in dict(solver.summary.rejected)["optimal"]
    assert solves(puzzle, lambda state: solver.solve(state).moves)


def test_a_table_of_all_states_is_chosen_where_it_fits():
    assert puzzledsl.compile(puzzledsl.load("rings"), size="1M").summary.method == "optimal"


def test_a_table_round_the_goal_shrinks_to_fit(monkeypatch):
    tune(monkeypatch, THOROUGH_STATES=20_000)
    puzzle = puzzledsl.load("cube2")
    whole = len(puzzledsl.compile(puzzle, method="macro").to_bytes())
    solver = puzzledsl.compile(puzzle, method="macro", size=whole // 2)
    assert len(solver.to_bytes()) <= whole // 2
    assert solves(puzzle, lambda state: solver.solve(state).moves)


@BOTH
def test_an_export_has_the_least_size_that_a_refusal_names(language, tmp_path):
    puzzle = puzzledsl.load("think_a_dot")
    with pytest.raises(OutOfBudget, match="fits in 9,000 bytes") as refusal:
        puzzledsl.export(puzzle, language=language, size="9K")
    text = puzzledsl.export(puzzle, language=language, size=least_size(refusal))
    assert len(text.encode()) <= read_file_size(least_size(refusal))
    with started(language, text, tmp_path) as module:
        assert solves(puzzle, module.solve)


def test_python_without_a_size_takes_what_there_is_if_there_is_no_macro_table(tmp_path):
    puzzle = puzzledsl.parse(DEAR)
    with started("python", puzzledsl.export(puzzledsl.compile(puzzle)), tmp_path) as module:
        assert module.solve("b a c d") == ["swap"]


def test_the_command_writes_a_module_and_its_types(cli):
    outcome = cli("export rings -o rings.mjs --size 100K --start-time 1 --solve-time 0.5")
    size = Path("rings.mjs").stat().st_size
    assert f"{size:,} bytes" in outcome.err and "method: optimal" in outcome.err
    assert Path("rings.d.mts").read_text() == puzzledsl.export(
        puzzledsl.load("rings"), language="types"
    )

    (record,) = cli(
        "export rings -o r.js --size 100K --start-time 1 --solve-time 0.5 --json"
    ).records
    assert (record["bytes"], record["declarations"], record["start_time"]) == (size, "r.d.ts", 1)
    assert Path("r.js").read_bytes() == Path("rings.mjs").read_bytes()


def test_a_failed_export_leaves_the_old_file(cli):
    Path("towers.mjs").write_text("old")
    assert "needs" in cli("export hanoi -o towers.mjs --size 1K", 3).err
    assert [(path.name, path.read_text()) for path in Path().glob("*towers*")] == [
        ("towers.mjs", "old")
    ]


def test_a_solver_file_is_exported_by_its_macros_or_within_a_size(cli):
    cli("compile rings --size 1M")
    assert cli("export rings.solver -o m.py --json").records[0]["method"] == "macro"
    assert cli("export rings.solver -o s.py --size 1M --json").records[0]["method"] == "optimal"
    for name in ("m.py", "s.py"):
        assert solves(puzzledsl.load("rings"), runpy.run_path(name)["solve"])
    assert "compiled already" in cli("export rings.solver --seed 1", 2).err

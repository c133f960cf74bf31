"""Macro tables against Korf's figures, the batch solver, and exported modules."""

import itertools
import subprocess
import sys
from dataclasses import replace

import pytest
from engine.oracle import KINDS, every_state, random_puzzle, true_distances
from knobs import tune
from renaming import renamed

import puzzledsl
from puzzledsl import PuzzleError, State, Unsolvable


def table_of(name, **options):
    return puzzledsl.compile(puzzledsl.load(name), **{"method": "macro", **options}).table()


def figures(table):
    return table.macros, round(table.mean_length, 2), table.worst_length


def test_korfs_eight_puzzle(full_effort):
    table = table_of("eight", order="_ 1 2 3 8 7 4 5 6")
    assert figures(table) == (35, 39.78, 64)
    assert " ".join(table.order) == "_ 1 2 3 8 7 4 5 6"
    assert round(table_of("eight", order="search").mean_length, 2) == 39.18


def test_the_fifteen_puzzle(full_effort):
    order = "_ 1 2 3 4 5 9 13 6 7 8 10 14 11 12 15"
    assert figures(table_of("fifteen", order=order)) == (119, 147.87, 214)
    assert table_of("fifteen").mean_length <= 150


@pytest.mark.parametrize(
    ("order", "message"),
    [("_ 1 9", "no piece '9'"), ("1 _", "_ must come first"), ("_ 1 1", "names 1 twice")],
)
def test_a_bad_order_is_refused(order, message):
    with pytest.raises(PuzzleError, match=message):
        table_of("eight", order=order)


def test_the_heuristic_builds_blocks(quick_cube):
    order = quick_cube.table().order
    faces = [len(set("".join(order[:count]))) for count in (4, 7)]
    assert faces == [3, 4]  # the pieces of a 2x2x2 block, and of a 2x2x3
    assert quick_cube.table().macros == 238


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_cubes_table_under_any_names(seed, full_effort):
    table = puzzledsl.compile(renamed(puzzledsl.load("cube3"), seed), method="macro").table()
    assert table.mean_length <= 87
    assert table.longest_macro <= 16


@pytest.mark.slow
def test_every_state_of_the_eight_puzzle():
    solver, solved = puzzledsl.compile(puzzledsl.load("eight"), method="macro"), 0
    for labels in itertools.permutations("12345678_"):
        try:
            solved += solver.solve(" ".join(labels)) is not None
        except Unsolvable:
            continue
    assert solved == 181_440


def test_each_macro_does_what_its_cell_says():
    solver = puzzledsl.compile(puzzledsl.load("burnt_pancakes"), method="macro")
    puzzle, table = solver.puzzle, solver.table()
    for number, column in enumerate(table.columns):
        for place, macro in zip(column.places, column.macros, strict=True):
            words = str(puzzle.apply(macro.split()[::-1])).split()  # a flip undoes itself
            slot, plus, twist = place.partition("+")
            assert words[puzzle.slot_names.index(slot)] == column.piece + plus + twist
            assert all(words[int(c.piece) - 1] == c.piece for c in table.columns[:number])


def test_the_mean_is_that_of_all_states_before_cancelling():
    puzzle = puzzledsl.load("sliding", params={"rows": 2, "cols": 3})
    for method in ("macro", "macro:random"):
        solver = puzzledsl.compile(puzzle, method=method)
        states = [State(puzzle, cells) for cells in true_distances(puzzle) if cells != puzzle.home]
        total = sum(len(solver.solve(state, steps=True)) for state in states)
        unneeded = round(360 * solver.table().mean_length) - total  # the goal's trip by the targets
        assert 0 <= unneeded <= solver.table().worst_length * (method == "macro:random")


def test_variations(full_effort):
    plain, split = table_of("cube2"), table_of("cube2", method="macro:split")
    assert (plain.macros, split.macros) == (75, 33)
    assert split.mean_length > plain.mean_length
    assert (
        table_of("eight", method="macro:targets", time=1).mean_length
        < table_of("eight").mean_length
    )


def test_cycles_complete_a_table_that_composition_finds_long(monkeypatch):
    tune(monkeypatch, LONG_MACRO=0)
    puzzle = puzzledsl.load("topspin")
    solver = puzzledsl.compile(puzzle, method="macro", memory="2M")
    assert solver.table().macros == 190
    assert len(solver.solve_many(puzzledsl.scramble(puzzle, 5, seed=0))) == 5


@pytest.mark.parametrize("metric", ["power", "quarter"])
def test_the_batch_solver_agrees_with_the_plain_one(metric):
    puzzle = puzzledsl.load("cube3", metric=metric)
    solver = puzzledsl.compile(puzzle, method="macro", memory="16M")
    states = puzzledsl.scramble(puzzle, 40, seed=0)
    expected = [solver.solve(state).moves for state in states]
    solutions = solver.solve_many(states * 30)
    assert type(solutions) is not list
    assert [solution.moves for solution in solutions[-40:]] == expected
    with pytest.raises(Unsolvable, match="corner twists"):
        solver.solve_many([*states * 30, str(puzzle.goal).replace("URF", "URF+1")])


def test_time_shortens_a_macro_solution(quick_cube):
    (state,) = puzzledsl.scramble(quick_cube.puzzle, seed=3)
    assert len(quick_cube.solve(state, time=0.2)) < len(quick_cube.solve(state))
    assert quick_cube.solve(quick_cube.puzzle.apply("R U F2")).moves == ["F2", "U'", "R'"]


@pytest.mark.parametrize("name", ["eight", "cube3", "hanoi", "think_a_dot"])
def test_exported_modules_need_only_the_standard_library(name, quick_cube, tmp_path):
    solver = (
        quick_cube if name == "cube3" else puzzledsl.compile(puzzledsl.load(name), method="macro")
    )
    (tmp_path / "made.py").write_text(puzzledsl.export(solver), "utf-8")
    states = puzzledsl.scramble(solver.puzzle, 10, seed=0)
    script = "import sys, made\nfor text in sys.argv[1:]: print(*made.solve(text))"
    command = [sys.executable, "-S", "-c", script, *map(str, states)]
    lines = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    for state, moves in zip(states, lines.splitlines(), strict=True):
        assert solver.puzzle.is_solved(solver.puzzle.apply(moves, state))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "aimed"])
def test_exported_modules_agree_with_brute_force(kind):
    for seed in range(3):
        puzzle, module = random_puzzle(kind, seed), {"__name__": "made"}
        exec(puzzledsl.export(puzzledsl.compile(puzzle, method="macro")), module)
        truth = true_distances(puzzle)
        for cells in every_state(puzzle)[::7]:
            state = State(puzzle, cells)
            if cells in truth:
                assert puzzle.is_solved(puzzle.apply(module["solve"](str(state)), state))
            else:
                with pytest.raises(module["Unsolvable"]):
                    module["solve"](str(state))


def test_names_stay_text_in_an_exported_module():
    hostile = '"""\'\\{x}\nraise SystemExit'
    puzzle = puzzledsl.load("rings")
    puzzle = replace(puzzle, name=hostile, declared=(replace(puzzle.declared[0], name=hostile),))
    module = {"__name__": "made"}
    exec(puzzledsl.export(puzzledsl.compile(puzzle, method="macro")), module)
    state = State(puzzle, puzzle.player.play(puzzle.home, puzzle.moves[-1:]))
    assert module["solve"](str(state)) == [hostile]
    with pytest.raises(ValueError, match="has 10 labels"):
        module["solve"]("red")

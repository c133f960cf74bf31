"""The portable group, and the macro table on it."""

import random
from collections import Counter
from functools import cache

import pytest
from exporting.groups import exported, solved_by
from exporting.running import BOTH, Refusal
from net.drawing import draw_sketch
from net.writing import puzzle_text, state_text

import puzzledsl
from puzzledsl import PuzzleError


@cache
def macros_of(name, method="macro"):
    return puzzledsl.compile(puzzledsl.load(name), method=method, threads=1)


@BOTH
@pytest.mark.parametrize(
    ("name", "method"),
    [("eight", "macro"), ("rings", "macro")],
)
def test_a_macro_table_is_no_longer_than_in_the_product(name, method, language, tmp_path):
    solver = macros_of(name, method)
    with exported(solver, "macros", language, tmp_path) as module:
        for state in puzzledsl.scramble(solver.puzzle, 5, seed=1):
            moves = solved_by(module, solver.puzzle, state)
            assert len(moves) <= len(solver.solve(state, time=0).moves)


@BOTH
def test_two_swapped_tiles_are_unsolvable(language, tmp_path):
    solver = macros_of("eight")
    swapped = str(solver.puzzle.goal).translate(str.maketrans("12", "21"))
    with exported(solver, "macros", language, tmp_path) as module:  # noqa: SIM117
        with pytest.raises(Refusal, match=r"^Unsolvable"):
            module.solve(swapped)


def check_random_puzzles(seeds, language, folder):
    """Solvable states are solved, and no other is called unsolvable. Returns the outcomes."""
    outcomes = Counter()
    for seed in seeds:
        sketch, rng = draw_sketch(seed), random.Random(seed)
        puzzle = puzzledsl.parse(puzzle_text(sketch))
        method = rng.choice(("macro", "macro", "macro:few", "macro:random"))
        try:
            solver = puzzledsl.compile(puzzle, method=method, threads=1)
        except PuzzleError:
            continue
        if (module := exported(solver, "macros", language, folder)) is None:
            continue
        with module:
            for state in [*rng.choices(sketch.typable, k=10), *rng.choices(sketch.solvable, k=10)]:
                try:
                    solved_by(module, puzzle, puzzle.state(state_text(state)))
                    outcome = "solved"
                except Refusal as refusal:
                    outcome = refusal.kind
                assert (outcome == "solved") == (state in sketch.distances), (seed, state, outcome)
                outcomes[outcome] += 1
    return outcomes


@BOTH
def test_random_puzzles(language, tmp_path):
    assert {"solved", "Unsolvable"} <= set(check_random_puzzles(range(16), language, tmp_path))


@BOTH
@pytest.mark.slow
def test_many_random_puzzles(language, tmp_path):
    assert check_random_puzzles(range(16, 400), language, tmp_path)["solved"]

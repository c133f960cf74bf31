"""The portable group, and the macro table on it."""

from functools import cache

import pytest
from exporting.groups import check_random_puzzles, exported, solved_by
from exporting.running import BOTH, Refusal

import puzzledsl
from puzzledsl.loading import bundled_text

METHODS = "macro", "macro", "macro:few", "macro:random"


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


@BOTH
def test_random_puzzles(language, tmp_path):
    assert {"solved", "Unsolvable"} <= set(
        check_random_puzzles(range(10), METHODS, "macros", language, tmp_path)
    )


@BOTH
@pytest.mark.slow
def test_many_random_puzzles(language, tmp_path):
    assert check_random_puzzles(range(10, 150), METHODS, "macros", language, tmp_path)["solved"]


@BOTH
def test_a_goal_counts_in_every_hold(language, tmp_path):
    text = bundled_text("cube3") + "goal any_cross { solved DF DR DB DL  any rotation }"
    cube = puzzledsl.parse(text).using(goal="any_cross")
    solver = puzzledsl.compile(cube, method="macro", threads=1)
    with exported(solver, "macros", language, tmp_path) as module:
        for state in puzzledsl.scramble(cube, 5, seed=1):
            assert len(solved_by(module, cube, state, 60)) <= len(solver.solve(state, time=0))

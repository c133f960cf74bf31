"""States as people type them: other colour schemes, other holds, and the usual spellings."""

import random

import numpy as np
import pytest

import puzzledsl
from puzzledsl import PuzzleError, load

CUBES = {
    "cube2": (load("cube2"), 2),
    "cube3": (load("cube3"), 3),
    **{f"cube {n}": (load("cube", params={"n": n}), n) for n in (2, 3, 4, 5)},
}
cubes = pytest.mark.parametrize("name", CUBES)


def faces(letters, n):
    return "".join(letter * n * n for letter in letters)


@cubes
@pytest.mark.parametrize("letters", ["URFDLB", "UBRDFL", "FURBDL", "WRGYOB", "wrgyob", "142536"])
def test_a_solved_cube_is_solved_however_it_is_held_or_coloured(name, letters):
    puzzle, n = CUBES[name]
    assert puzzle.is_solved(faces(letters, n))


@cubes
def test_colours_do_not_change_what_solves_a_state(name):
    puzzle, n = CUBES[name]
    stickers, rng = CUBES[f"cube {n}"][0], random.Random(name)
    for _ in range(5):
        moves = " ".join(move.name for move in rng.choices(stickers.moves[:9], k=15))
        colours = str.maketrans("URFDLB", "".join(rng.sample("WRGYOB", 6)), " ")
        state = puzzle.state(str(stickers.apply(moves)).translate(colours))
        end = puzzle.apply(f"({moves})'", state)
        assert puzzle.using(any_rotation=True).is_solved(end)


def test_a_pocket_cube_one_turn_from_solved_needs_one_move():
    puzzle = CUBES["cube2"][0]
    assert puzzle.state("BUBURRRRUFUFFDFDLLLLBDBD") == puzzle.apply("R")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("WWWWRRRRGGGGYYYYOOOOBBBW", "5 W"),
        ("WWWWRRRRGGGGYYYYOOOBOBBB", "fits no piece"),
    ],
)
def test_colours_that_no_cube_has(text, cause):
    with pytest.raises(PuzzleError, match=cause):
        CUBES["cube2"][0].state(text)


@pytest.mark.parametrize(
    "given",
    [
        "283164705",
        "2 8 3 1 6 4 7 x 5",
        "2 8 3 1 6 4 7 9 5",
        "[[2,8,3],[1,6,4],[7,0,5]]",
        "(2, 8, 3, 1, 6, 4, 7, 0, 5)",
        [[2, 8, 3], [1, 6, 4], [7, 0, 5]],
        np.array([2, 8, 3, 1, 6, 4, 7, 0, 5]),
    ],
    ids=str,
)
def test_spellings_of_a_sliding_puzzle(given):
    assert str(load("eight").state(given)) == "2 8 3 1 6 4 7 _ 5"


def test_rows_of_the_wrong_length_are_refused():
    with pytest.raises(PuzzleError, match="has 2 rows of 3, but these rows have 2, 2, 2"):
        load("sliding", params={"rows": 2, "cols": 3}).state("[[1,2],[3,4],[5,0]]")


def test_declared_spellings():
    lights = load("lights_out", params={"rows": 2, "cols": 2})
    for text in ("1 1 1 0", "11/10", "on on on off", "[[1,1],[1,0]]"):
        assert lights.state(text) == lights.apply("press[1,1]")
    assert str(load("burnt_pancakes", params={"n": 3}).state("-1 3 2")) == "1+1 3 2"


def test_repeated_tiles_with_a_matching_target():
    solver = puzzledsl.compile(load("sliding", params={"rows": 2, "cols": 3}))
    assert solver.solve("1 1 2 2 _ 3", target="1 1 2 2 3 _").moves == ["L"]
    with pytest.raises(PuzzleError, match="wrong pieces"):
        solver.solve("1 1 1 2 _ 3", target="1 1 2 2 3 _")

"""An export plays, reads and prints as the product does."""

from pathlib import Path

import pytest
from exporting.running import BOTH, Refusal
from exporting.typed import compare_reading, compare_rules, reading_module
from net.drawing import draw_sketch
from net.games import draw_game
from net.writing import puzzle_text

import puzzledsl
from puzzledsl.exporting.languages import javascript_text
from puzzledsl.exporting.reading import reader_of
from puzzledsl.loading import with_level
from puzzledsl.portable.solver import Solver

BUNDLED = sorted(path.stem for path in (Path(__file__).parents[2] / "puzzles").glob("*.puzzle"))
QUICK = ["cube2", "clock", "square1", "solitaire", "rush_hour"]


def drawn(seed):
    game = draw_game(seed)
    yield puzzledsl.parse(puzzle_text(draw_sketch(seed)))
    yield with_level(puzzledsl.parse(game.text), game.level)


@BOTH
@pytest.mark.parametrize(
    "name", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in BUNDLED]
)
def test_a_bundled_puzzle(name, language, tmp_path):
    puzzle = puzzledsl.load(name)
    compare_rules(puzzle)
    with reading_module(puzzle, language, tmp_path) as module:
        tally = compare_reading(puzzle, module)
    assert tally["read"] > 4 * tally["left out"] and tally["refused"] > 0


def test_the_rules_of_random_puzzles():
    for seed in range(28):
        for puzzle in drawn(seed):
            compare_rules(puzzle, seed)


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("seed", range(28))
def test_the_reading_of_random_puzzles(seed, language, tmp_path):
    for puzzle in drawn(seed):
        with reading_module(puzzle, language, tmp_path) as module:
            compare_reading(puzzle, module, seed)


@BOTH
def test_what_cubers_type_and_mistype(language, tmp_path):
    cube = puzzledsl.load("cube3")
    with reading_module(cube, language, tmp_path) as module:
        for moves in ("Rw U2' Fw' M2 x", "[F: [R, U]]2 // and so on", "RUR'U'", "[r'] (R U)3 Rv"):
            assert module.apply(moves) == str(cube.apply(moves))
        turned = "WWGWWGWWG RRRRRRRRR GGYGGYGGY YYBYYBYYB OOOOOOOOO WBBWBBWBB"
        assert module.apply("R'", turned) == str(cube.goal)
        assert module.apply([], [str(cube.goal).split()]) == str(cube.goal)
        twisted = str(cube.goal).replace("URF", "URF+1")  # Only a step can call it unsolvable.
        assert module.apply("", twisted) == twisted
        for given, message in [
            (("R\n U Q",), r"no move 'Q' \(at line 2, column 4 of the moves\)"),
            (("(R)99999999",), "too many moves"),
            (("(" * 99,), "nested too deeply"),
            (("", turned.replace("WWG", "WWW", 1)), r"facelets .* \(UBR\) .* fits no piece"),
            (("", twisted.replace("UFL", "UFX")), r"position 2 of the state \(UFL\) is 'UFX'"),
            (("", twisted.replace("UFL", "URF")), "URF appears twice and UFL is missing"),
        ]:
            with pytest.raises(Refusal, match=f"^ValueError: .*{message}"):
                module.apply(*given)


@BOTH
@pytest.mark.parametrize("names", [["a²", "b`", "c–😀"], ["#", "(x)", "a,b"], ["f1", "f12", "2"]])
def test_its_own_answers_are_read_back_whatever_the_names(names, language, tmp_path):
    cycles = [[1, 2, 3, 4, 0], [1, 0, 2, 3, 4], [0, 2, 3, 1, 4]]
    puzzle = puzzledsl.from_generators(dict(zip(names, cycles, strict=True)))
    moves = [move.name for move in puzzle.moves]
    with reading_module(puzzle, language, tmp_path) as module:
        for count in range(len(moves)):
            assert module.apply(moves[count:]) == str(puzzle.apply(moves[count:]))


def test_the_reader_leaves_room_for_the_tables():
    def size(reader):
        return len(javascript_text("", Solver(reader, [], None, "", 1.0)))

    assert size(reader_of(puzzledsl.load("cube3"))) - size(None) < 35_000

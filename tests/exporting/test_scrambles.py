"""The scrambles of exported solvers, against a plain search of each small puzzle."""

import random
from collections import Counter
from functools import cache

import pytest
from exporting.running import BOTH, Refusal, started
from knobs import tune
from uniformity import CASES, PUZZLES, is_uniform, wanted_states

import puzzledsl
from puzzledsl.contract import Allowance
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.notations import notation_tables
from puzzledsl.exporting.reading import reader_of
from puzzledsl.model.transcribing import transcribed_words
from puzzledsl.planning.scrambling.export import scrambler_for
from puzzledsl.portable.solver import Solver


@cache
def solver_of(name, method="auto", any_rotation=False):
    puzzle = puzzledsl.parse(PUZZLES[name]).using(any_rotation=any_rotation)
    return puzzledsl.compile(puzzle, method=method)


def exported(solver, language, folder, draw=None):
    setting, program = solver._runner.setting, solver._compiled.program
    allowance = Allowance(1 << 20, language, LANGUAGES[language].slowness)
    algorithms = program.with_role("look", "first", "improve")
    steps = [step for each in algorithms if (step := each.portable(setting, allowance))]
    scrambler = scrambler_for(setting, steps)
    assert draw in (None, type(scrambler.draw).__name__)
    whole = Solver(reader_of(solver.puzzle), steps, scrambler, "", 0)
    return started(language, LANGUAGES[language].text_of("puzzle", whole), folder)


def drawn(module, puzzle, count, **options):
    scrambles = (module.scramble(seed, **options) for seed in range(count))
    return Counter(puzzle.apply(moves, puzzle.goal) for moves in scrambles)


@BOTH
@pytest.mark.parametrize(("name", "at_least", "goal"), CASES)
def test_scrambles_are_uniform(name, at_least, goal, language, tmp_path):
    solver = solver_of(name)
    wanted = wanted_states(solver.puzzle, at_least, goal)
    with exported(solver, language, tmp_path) as module:
        states = drawn(module, solver.puzzle, 15 * len(wanted), at_least=at_least, goal=goal)
    assert is_uniform(states, wanted)


@BOTH
@pytest.mark.parametrize(
    ("name", "method", "at_least", "draw"),
    [
        ("twisted", "macro", 4, "ChainDraw"),
        ("tiles", "macro", 3, "ChainDraw"),
        ("beads", "macro", 4, "ChainDraw"),
        ("dials", "auto", 0, "CommutingDraw"),
        ("towers", "optimal", 0, "TableDraw"),
        ("towers", "macro", 5, "AssemblyDraw"),
    ],
)
def test_so_are_those_of_large_puzzles(
    name, method, at_least, draw, language, tmp_path, monkeypatch
):
    """Macros give no shortest answers, so the least distance takes a search of its own."""
    tune(monkeypatch, MOST_LISTING_STEPS=0)
    solver = solver_of(name, method)
    wanted = wanted_states(solver.puzzle, at_least)
    with exported(solver, language, tmp_path, draw) as module:
        states = drawn(module, solver.puzzle, 15 * len(wanted), at_least=at_least)
    assert is_uniform(states, wanted)


def test_a_goal_in_any_rotation_is_uniform_up_to_rotation(tmp_path, monkeypatch):
    tune(monkeypatch, MOST_LISTING_STEPS=0)
    solver = solver_of("turning", any_rotation=True)
    puzzle = solver.puzzle

    def recoloured(state):
        return tuple((cell - state.cells[0]) % 4 for cell in state.cells)

    with exported(solver, "python", tmp_path, "ChainDraw") as module:
        states = drawn(module, puzzle, 150, at_least=1).elements()
    wanted = set(map(recoloured, wanted_states(puzzle, 1)))
    assert is_uniform(Counter(map(recoloured, states)), wanted)


def test_a_seed_gives_the_same_state_in_both_languages(tmp_path):
    solver = solver_of("twisted")
    with (
        exported(solver, "python", tmp_path) as one,
        exported(solver, "javascript", tmp_path) as two,
    ):
        for seed in (0, 1, 2**53 - 1):
            assert solver.puzzle.apply(one.scramble(seed)) == solver.puzzle.apply(
                two.scramble(seed)
            )
        for module in (one, two):
            assert len({tuple(module.scramble()) for _ in range(30)}) > 1


@BOTH
def test_options_are_checked_and_a_notation_is_written(language, tmp_path):
    solver = solver_of("twisted")
    with exported(solver, language, tmp_path) as module:
        words = module.scramble(5, 3, notation="words")
        assert " ".join(words) == solver.puzzle.spell(module.scramble(5, 3), "words")
        for options, cause in [
            ({"goal": "oll"}, "ValueError: scrambles have no goal 'oll'; they have first"),
            ({"notation": "wca"}, "ValueError: scrambles have no notation 'wca'; they have words"),
            ({"at_least": -1}, "ValueError: the least distance"),
            ({"seed": 0.5}, "ValueError: the seed"),
            ({"at_least": 20, "seconds": 0}, "OutOfTime"),
        ]:
            with pytest.raises(Refusal, match=cause):
                module.scramble(**options)


@pytest.mark.parametrize("name", ["clock", "square1", "cube", "eight"])
def test_notations_are_written_as_the_product_writes_them(name):
    puzzle, rng = puzzledsl.load(name), random.Random(1)
    tables = notation_tables(puzzle)
    assert [table.name for table in tables] == [n.name for n in puzzle.notations if n.name]
    for table in tables * 3:
        numbers = rng.choices(range(len(puzzle.moves)), k=20)
        moves = [puzzle.moves[number] for number in numbers]
        assert table.words(numbers) == transcribed_words(puzzle, moves, table.name, whole=False)


def test_where_no_state_can_be_drawn_there_is_a_reason(monkeypatch):
    tune(monkeypatch, MOST_LISTING_STEPS=0)
    assert "cannot draw a state uniformly" in scrambler_for(solver_of("trap")._runner.setting, [])

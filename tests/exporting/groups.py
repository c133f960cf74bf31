"""Exporting algorithms on a group, and checking the modules against the product."""

import random
from collections import Counter

from exporting.running import Refusal, started
from net.drawing import draw_sketch
from net.writing import puzzle_text, state_text
from programs import program_of

import puzzledsl
from puzzledsl import PuzzleError
from puzzledsl.contract import Allowance
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.reading import reader_of
from puzzledsl.portable.solver import Solver


def exported(solver, name, language, folder, size=2_000_000):
    """The module of the solver's algorithm with that name; None if it has no portable form."""
    algorithms = [each for each in program_of(solver).algorithms if each.name == name]
    allowance = Allowance(size, language, LANGUAGES[language].slowness, 10, 0.02)
    step = algorithms[0].portable(solver._runner.setting, allowance) if algorithms else None
    if step is None:
        return None
    whole = Solver(reader_of(solver.puzzle), [step], None, "", allowance.solve_seconds)
    return started(language, LANGUAGES[language].text_of("puzzle", whole), folder)


def solved_by(module, puzzle, state, seconds=None):
    """The module's answer, which the product has replayed."""
    moves = module.solve(str(state), seconds)
    assert puzzle.is_solved(puzzle.apply(moves, state))
    return moves


def check_random_puzzles(seeds, methods, name, language, folder):
    """Solvable states are solved, and no other is called unsolvable. Returns the outcomes."""
    outcomes = Counter()
    for seed in seeds:
        sketch, rng = draw_sketch(seed), random.Random(seed)
        puzzle = puzzledsl.parse(puzzle_text(sketch))
        method = rng.choice(methods)
        try:
            solver = puzzledsl.compile(puzzle, method=method, threads=1)
        except PuzzleError:
            continue
        if (module := exported(solver, name, language, folder)) is None:
            continue
        with module:
            for state in [*rng.choices(sketch.typable, k=10), *rng.choices(sketch.solvable, k=10)]:
                try:
                    solved_by(module, puzzle, puzzle.state(state_text(state)))
                    outcome = "solved"
                except Refusal as refusal:
                    outcome = refusal.kind
                may_miss = outcome == "OutOfTime" and not solver._runner.setting.locator.is_exact
                is_right = (outcome == "solved") == (state in sketch.distances)
                assert is_right or may_miss, (seed, state, outcome)
                outcomes[outcome] += 1
    return outcomes

"""Exporting algorithms on a group, and checking the modules against the product."""

from exporting.running import started
from programs import program_of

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

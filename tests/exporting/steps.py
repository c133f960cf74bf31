"""An exported solver that has only some of a compiled solver's algorithms."""

from exporting.running import Refusal, started

from puzzledsl.contract import Allowance
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.reading import reader_of
from puzzledsl.portable.solver import Solver
from puzzledsl.program.setting import Setting


def steps_of(solver, algorithms, language, size=1 << 22):
    """The portable form of each algorithm, or None. They are named by their classes."""
    program = solver._compiled.program
    setting = Setting(solver.puzzle, program.group, program.rules)
    allowance = Allowance(size, language, LANGUAGES[language].slowness)
    own = {type(each): each for each in program.algorithms}
    return [own[kind].portable(setting, allowance) if kind in own else None for kind in algorithms]


def module_text(puzzle, steps, language, seconds=0.1):
    solver = Solver(reader_of(puzzle), steps, None, "no scrambles", seconds)
    return LANGUAGES[language].text_of(puzzle.name, solver)


def with_only(algorithms, solver, language, folder):
    steps = steps_of(solver, algorithms, language)
    assert None not in steps
    return started(language, module_text(solver.puzzle, steps, language), folder)


def outcome(module, state, seconds=None):
    """The moves, or the kind of error."""
    try:
        return module.solve(state, seconds)
    except Refusal as refusal:
        return refusal.kind

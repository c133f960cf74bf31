"""A program as the data of an exported solver, and as that solver's file."""

from __future__ import annotations

from functools import cached_property

from puzzledsl.contract import Allowance
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.levels import level_reader_of
from puzzledsl.exporting.reading import reader_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.fitting import NotPortable
from puzzledsl.planning.scrambling.export import scrambler_for
from puzzledsl.portable.contract import Reader, Scrambler, Step
from puzzledsl.portable.solver import Solver
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.setting import GroupTables, RuleTables, Setting
from puzzledsl.program.steps import Program


class Assembler:
    """The planner weighs several forms of one program, so each step is made only once."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle = puzzle
        self._settings: dict[tuple[GroupTables | None, RuleTables], Setting] = {}
        self._steps: dict[tuple[Setting, str, Allowance], Step | None] = {}
        self._scramblers: dict[tuple[Setting, tuple[int, ...]], Scrambler | str] = {}

    def size(self, program: Program, allowance: Allowance) -> int:
        return len(self.text(program, allowance).encode())

    def text(self, program: Program, allowance: Allowance) -> str:
        """Raises NotPortable."""
        steps = self._portable_steps(program, allowance)
        scrambler = self._scrambler(self._setting(program), steps)
        if isinstance(scrambler, str):
            solver = Solver(self._reader, steps, None, scrambler, allowance.solve_seconds)
        else:
            solver = Solver(self._reader, steps, scrambler, "", allowance.solve_seconds)
        return LANGUAGES[allowance.language].text_of(self._puzzle.name, solver)

    @cached_property
    def _reader(self) -> Reader:
        return (level_reader_of if self._puzzle.has_levels else reader_of)(self._puzzle)

    def _setting(self, program: Program) -> Setting:
        tables = program.group, program.rules
        return self._settings.setdefault(tables, Setting(self._puzzle, *tables))

    def _scrambler(self, setting: Setting, steps: list[Step]) -> Scrambler | str:
        key = setting, tuple(map(id, steps))
        if key not in self._scramblers:
            self._scramblers[key] = scrambler_for(setting, steps)
        return self._scramblers[key]

    def _portable_steps(self, program: Program, allowance: Allowance) -> list[Step]:
        """Each algorithm runs once. A last resort comes last, since it may take long."""
        usual = program.with_role("look", "first", "improve", "standby", "polish")
        algorithms = {each.name: each for each in (*usual, *program.with_role("last resort"))}
        setting = self._setting(program)
        steps = {name: self._step(setting, each, allowance) for name, each in algorithms.items()}
        # A last resort alone would not get far in a group.
        mains = [*program.with_role("improve")] or [*program.with_role("look", "first")]
        needed = [each.name for each in mains] if program.group else list(steps)
        if needed and all(steps[name] is None for name in needed):
            raise NotPortable("it has no exported form for this puzzle and size")
        distinct: list[Step] = []
        for step in steps.values():
            if step is not None and step not in distinct:
                distinct.append(step)
        return distinct

    def _step(self, setting: Setting, algorithm: Algorithm, allowance: Allowance) -> Step | None:
        key = setting, algorithm.name, allowance
        if key not in self._steps:
            self._steps[key] = algorithm.portable(setting, allowance)
        return self._steps[key]

"""The method of cycles in an exported solver."""

from functools import cache

import pytest
from exporting.groups import check_random_puzzles, exported, solved_by
from exporting.running import BOTH, Refusal
from programs import program_of

import puzzledsl
from puzzledsl.contract import Allowance
from puzzledsl.exporting.packing import packed
from puzzledsl.methods.cycles.table import UNKNOWN
from puzzledsl.portable.cycles.table import CycleWords

LOADED = {
    "loopover": {},
    "topspin": {"metric": "quarter"},
    "helicopter": {},
    "cube": {"params": {"n": 4}},
}
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in ("loopover", "cube")]


@cache
def cycles_of(name):
    puzzle = puzzledsl.load(name, **LOADED[name])
    return puzzledsl.compile(puzzle, method="cycles", memory="64M", threads=1)


def method_of(solver):
    return next(each for each in program_of(solver).algorithms if each.name == "cycles")


def step_of(solver, allowance):
    return method_of(solver).portable(solver._runner.setting, allowance)


@BOTH
@pytest.mark.parametrize("name", ["topspin", "helicopter", *SLOW])
def test_random_states_are_solved_with_and_without_time(name, language, tmp_path):
    solver = cycles_of(name)
    with exported(solver, "cycles", language, tmp_path) as module:
        for number, state in enumerate(puzzledsl.scramble(solver.puzzle, 6, seed=1)):
            solved_by(module, solver.puzzle, state, 0.03 * (number % 2))


def test_a_twisted_corner_is_unsolvable(tmp_path):
    solver = cycles_of("helicopter")
    puzzle, cells = solver.puzzle, list(solver.puzzle.home)
    corner = puzzle.orientations.index(3)
    cells[corner] = puzzle.twisted(corner, cells[corner], 1)
    with exported(solver, "cycles", "python", tmp_path) as module:  # noqa: SIM117
        with pytest.raises(Refusal, match=r"^Unsolvable"):
            module.solve(str(puzzledsl.State(puzzle, cells)))


def test_the_rebuilt_table_is_about_as_short_as_the_products():
    solver = cycles_of("helicopter")
    step = step_of(solver, Allowance(1 << 20, "javascript", 2, 10))
    for seeds, table in zip(step.finder.seeds, method_of(solver).tables, strict=True):
        rebuilt = CycleWords(seeds, step.group.letters, step.group.cancelling)
        costs = [step.group.cancelling.moves_in(words[0]) for words in rebuilt.words if words]
        known = table.cost[table.cost < UNKNOWN]
        assert len(costs) == len(known)
        assert sum(costs) <= 1.02 * known.sum()


def test_the_allowance_is_kept():
    solver = cycles_of("helicopter")
    small, large = (step_of(solver, Allowance(size, "javascript", 2, 10)) for size in (300, 1e6))
    assert len(packed(small).data) < len(packed(large).data)
    assert step_of(solver, Allowance(1 << 20, "python", 100, 0.0001)) is None


@BOTH
@pytest.mark.slow
def test_many_random_puzzles(language, tmp_path):
    assert check_random_puzzles(range(100), ["cycles"], "cycles", language, tmp_path)["solved"]

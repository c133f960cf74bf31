"""The portable stages: their tables against the engine's, and their answers by replay."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from exporting.running import BOTH, Refusal, started

import puzzledsl
from puzzledsl.contract import Allowance
from puzzledsl.methods.stages import export, fitting
from puzzledsl.methods.stages.route import routes_from
from puzzledsl.methods.stages.tabulate import Tabulator
from puzzledsl.planning.analysis import Analysis
from puzzledsl.portable.host import ENDLESS, now
from puzzledsl.portable.stages.search import ReadyStage
from puzzledsl.portable.words import Letters, Placed
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.symmetry import find_symmetries

ROOMY = Allowance(10**7, "python", 1.0, 100.0, 0.05)
RINGS = """puzzle rings  pieces b[1..14]  goal b = [r*5 g*4 y*3 w x]
    move left = (b[1..8])  move right = (b[1] b[9..11] b[4] b[12..14])"""
ONE_WAY = "puzzle one  pieces p[1..8]  oneway move a = (p[1..5])  oneway move b = (p[4..8])"
PUZZLES = {
    "twists": lambda: puzzledsl.load("cube2"),
    "quarter turns": lambda: puzzledsl.load("cube2", metric="quarter"),
    "like pieces": lambda: puzzledsl.parse(RINGS),
    "frames": lambda: puzzledsl.load("topspin", params={"n": 12}),
    "one way": lambda: puzzledsl.parse(ONE_WAY),
}


@cache
def route_of(name):
    budget = Budget.of(threads=1).for_compiling(5)
    space = Analysis(PUZZLES[name](), budget).group.space
    symmetries = find_symmetries(space, space.goal, budget)
    root = fitting.portable_builder(
        space, symmetries, 3000 if name == "frames" else 100, ROOMY, budget
    )
    root.end_seconds = 0.002  # So that there are several stages.
    return next(routes_from(root, symmetries, budget)), space


def letters_of(space):
    alphabet = space.alphabet
    return Letters(alphabet.perms.tolist(), alphabet.inverse.tolist(), alphabet.spellings)


@pytest.mark.parametrize("name", PUZZLES)
def test_a_table_that_is_filled_at_start_up_equals_the_engines(name):
    route, space = route_of(name)
    letters = letters_of(space)
    filled = export.exported(route, space, ROOMY).stages.stages
    carried = export.exported(route, space, replace(ROOMY, start_seconds=0)).stages.stages
    assert any(stage.frame_moves for stage in filled) == (name == "frames")
    for own, engines in zip(filled, carried, strict=True):
        assert not any(table.distances for table in own.tables)
        tables = [table.distances for table in ReadyStage(own, letters).tables]
        assert tables == [table.distances for table in engines.tables]


@pytest.mark.parametrize("name", PUZZLES)
def test_the_stages_solve_random_elements(name):
    route, space = route_of(name)
    search = export.exported(route, space, ROOMY).stages.prepared(letters_of(space))
    for element in map(space.chain.random, map(np.random.default_rng, range(3))):
        word = search.find(Placed(0, [], element.tolist()), now() + 0.01, ENDLESS)
        assert (space.coloured(space.alphabet.perm(word)[element]) == space.goal).all()


def test_a_class_that_is_too_large_is_described_by_its_parts(monkeypatch):
    """The even and the odd slots of a ring can be filled in 3,432 ways."""
    text = "puzzle p pieces t[1..14] move a = (t[1..14]) move b = (t[1] t[3]) move c = (t[1] t[2])"
    text += " move d = (t[2] t[4]) move e = (t[1] t[3] t[5] t[7] t[9] t[11] t[13])"
    text += " move f = (t[2] t[4] t[6] t[8] t[10] t[12] t[14]) method m { stage <b d e f> }"
    built, build = [], Tabulator.build
    monkeypatch.setattr("puzzledsl.methods.stages.tabulate.PORTABLE_COORDINATE", 1500)
    monkeypatch.setattr(
        Tabulator, "build", lambda *a, **k: built.append(build(*a, **k)) or built[-1]
    )
    puzzledsl.export(puzzledsl.parse(text), method="m", size="3M", time=2)
    assert set(np.diff(built[0].tables.row_start)) == {364, 1001}  # Three and four of them.


@BOTH
@pytest.mark.parametrize("name", ["twists", "like pieces", "one way"])
def test_an_export_solves_by_stages(language, name, tmp_path):
    puzzle = PUZZLES[name]()
    size = "160K" if language == "python" else "120K"  # Its code is not shortened.
    text = puzzledsl.export(puzzle, language=language, method="stages", size=size, time=2)
    assert "class StageChain" in text
    macros = puzzledsl.compile(puzzle, method="macro")
    states, total = puzzledsl.scramble(puzzle, 5, seed=2), 0
    with started(language, text, tmp_path) as module:
        for state in states:
            moves = module.solve(str(state), 0.02)
            assert puzzle.is_solved(puzzle.apply(moves, state))
            total += len(moves)
        if name == "one way":  # Both moves are even.
            with pytest.raises(Refusal, match="Unsolvable"):
                module.solve("2 1 3 4 5 6 7 8")
    assert total <= sum(len(macros.solve(state)) for state in states)

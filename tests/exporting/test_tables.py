"""Exported tables of distances, macros on variables and equations, against the product."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from exporting.running import BOTH, Refusal, started
from exporting.steps import module_text, outcome, steps_of, with_only
from knobs import tune

import puzzledsl
from puzzledsl.exporting.distance_tables import distance_data
from puzzledsl.methods.exhaustive.steps import FullSearch
from puzzledsl.methods.linear import LinearAlgebra
from puzzledsl.methods.on_rules import LookUp
from puzzledsl.methods.optimal.steps import Glance
from puzzledsl.methods.serial.algorithm import SerialMacros
from puzzledsl.portable.distance_tables import NOT_LISTED, DistanceTable
from puzzledsl.portable.groups.rotated_table import RotatedTableFinder

# Each layer carries a tip, which also turns by itself.
TIPPED = """puzzle tipped
pieces edge { a b c d e }
pieces tip stickers { xyz uvw }
pieces axis stickers { XYZ UVW }
move A = (a b c) (XYZ)+1 (xyz)+1
move B = (c d e) (UVW)+1 (uvw)+1
move s = (xyz)+1
move t = (uvw)+1
"""

# Any two opposite moves rotate the whole drum.
DRUM = """puzzle drum
pieces bead { a b c d e f g h }
move U = (a b c d)
move D = (e f g h)
move F = (a f) (b e)
move R = (b g) (c f)
move B = (c h) (d g)
move L = (d e) (a h)
"""


def states_of(puzzle, count=8):
    return list(puzzledsl.scramble(puzzle, count, seed=1))


def assert_shortest(module, solver, states):
    for state in states:
        moves = module.solve(str(state))
        assert solver.puzzle.is_solved(solver.puzzle.apply(moves, state))
        assert len(moves) == len(solver.solve(state, optimal=True).moves)


@pytest.mark.parametrize("radix", [2, 3, 17, 256, 257, 70_000])
@pytest.mark.parametrize("scale", [1, 20_000])
def test_a_table_knows_just_its_rows(radix, scale):
    rng = random.Random(radix)
    every = [[scale * value for value in row] for row in product(range(3), repeat=6)]
    known = {tuple(row): rng.randrange(100_000) for row in rng.sample(every, 300)}
    data = distance_data(np.array(list(known)).T, np.array(list(known.values())), radix)
    table = DistanceTable(data)
    for row in map(tuple, every):
        assert table.digit_of(row) == (known[row] % radix if row in known else NOT_LISTED)


@BOTH
def test_a_group_takes_less_than_two_bits_a_state(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("eight"))
    (factor,) = steps_of(solver, [Glance], language)[0].finder.factors
    assert len(factor.distances.digits) == 181_440 / 5
    assert steps_of(solver, [Glance], language, size=30_000) == [None]
    with with_only([Glance], solver, language, tmp_path) as module:
        assert_shortest(module, solver, states_of(solver.puzzle))
        first, second, *rest = str(solver.puzzle.goal).split()
        assert outcome(module, " ".join([second, first, *rest])) == "Unsolvable"


@BOTH
def test_moves_that_commute_with_all_others_get_tables_of_their_own(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.parse(TIPPED))
    assert len(steps_of(solver, [Glance], language)[0].finder.factors) == 3
    with with_only([Glance], solver, language, tmp_path) as module:
        assert_shortest(module, solver, states_of(solver.puzzle, 30))


@BOTH
def test_a_table_that_is_too_large_ignores_the_rotations_that_moves_make(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.parse(DRUM))
    (step,) = steps_of(solver, [Glance], language, size=2000)
    assert isinstance(step.finder, RotatedTableFinder)
    with started(language, module_text(solver.puzzle, [step], language), tmp_path) as module:
        assert_shortest(module, solver, states_of(solver.puzzle, 30))


@BOTH
@pytest.mark.parametrize(("name", "sizes"), [("hanoi", {"n": 7}), ("think_a_dot", {})])
def test_macros_on_variables_give_the_answers_of_the_product(name, sizes, language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load(name, params=sizes), method="macro")
    with with_only([SerialMacros], solver, language, tmp_path) as module:
        for state in states_of(solver.puzzle):
            assert module.solve(str(state)) == list(solver.solve(state).moves)


@BOTH
def test_an_answer_that_would_not_fit_is_refused(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("hanoi", params={"n": 30}), method="macro")
    module = with_only([SerialMacros], solver, language, tmp_path)
    with (
        module,
        pytest.raises(Refusal, match=r"at least [\d,]{13} moves, with room for 50,000,000"),
    ):
        module.solve(" ".join("A" * 30))


@BOTH
@pytest.mark.parametrize("algorithm", [LookUp, FullSearch])
def test_the_bridge_is_crossed_at_the_least_cost(algorithm, language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("bridge"))
    costs = {move.name: move.cost for move in solver.puzzle.moves}
    with with_only([algorithm], solver, language, tmp_path) as module:
        moves = module.solve(str(solver.puzzle.start))
    assert sum(costs[name] for name in moves) == solver.solve(solver.puzzle.start).cost


@BOTH
def test_a_table_on_the_rules_keeps_only_remainders_if_moves_can_be_undone(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("hanoi", params={"n": 6}))
    assert len(steps_of(solver, [LookUp], language)[0].distances.digits) == math.ceil(3**6 / 5)
    with with_only([LookUp], solver, language, tmp_path) as module:
        assert_shortest(module, solver, states_of(solver.puzzle))


@BOTH
def test_a_search_that_runs_out_of_room_claims_nothing(language, tmp_path, monkeypatch):
    tune(monkeypatch, EXPORTED_SEARCH_BYTES=5000)
    solver = puzzledsl.compile(puzzledsl.load("hanoi", params={"n": 7}), method="macro")
    with with_only([FullSearch], solver, language, tmp_path) as module:
        assert outcome(module, " ".join("A" * 7)) == "OutOfTime"


@BOTH
def test_equations_give_shortest_answers_and_tell_unsolvable_states(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("lights_out"))
    with with_only([LinearAlgebra], solver, language, tmp_path) as module:
        assert_shortest(module, solver, states_of(solver.puzzle))
        assert outcome(module, "off+1" + " off" * 24) == "Unsolvable"


@BOTH
def test_time_shortens_an_answer_where_the_solutions_are_too_many(language, tmp_path):
    solver = puzzledsl.compile(puzzledsl.load("clock"))
    puzzle, (step,) = solver.puzzle, steps_of(solver, [LinearAlgebra], language)
    hurried = replace(step, always_walks=False, walk_seconds=1e9)
    (state,) = states_of(puzzle, 1)
    with started(language, module_text(puzzle, [hurried], language), tmp_path) as module:
        first = module.solve(str(state), 0)
        later = (module.solve(str(state), seconds) for seconds in (0.02, 0.2, 2, 20))
        shorter = next(moves for moves in later if len(moves) < len(first))
    assert puzzle.is_solved(puzzle.apply(shorter, state))
    assert not hurried.prepared().is_shortest()

"""Every method on small random puzzles, against breadth-first search with the plain Player."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from knobs import tune
from programs import serial_table
from rules.samples import (
    arrangements,
    brute_distances,
    census,
    exported,
    is_optimal,
    on_rules,
    random_mixed,
    random_serial,
    solves,
)

import puzzledsl
from puzzledsl.contract import Query
from puzzledsl.errors import Unsolvable
from puzzledsl.model.parts import Goal
from puzzledsl.planning import outline
from puzzledsl.program.runner import Runner
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules import sizing
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.playing import merge
from puzzledsl.spaces.rules.space import RuleSpace

PUZZLES = [make(seed) for make in (random_serial, random_mixed) for seed in range(30)]
BUDGET = Budget()


def some(states, count):
    return states[:: len(states) // count + 1]


def counted(puzzle, truth):
    return {s: d for s, d in truth.items() if s == puzzle.home or not puzzle.player.is_forbidden(s)}


def brute_solutions(puzzle, cells, length, truth, seen=()):
    if truth.get(cells, length + 1) > length or cells in seen:
        return []
    if truth[cells] == 0:
        return [()] if length == 0 else []
    return [
        (number, *rest)
        for number, move in enumerate(puzzle.moves)
        for rest in brute_solutions(
            puzzle, puzzle.player.step(cells, move), length - 1, truth, (*seen, cells)
        )
    ]


@pytest.mark.parametrize("enumerating", [True, False])
def test_counts_and_distances(enumerating, monkeypatch):
    monkeypatch.setattr(sizing, "can_enumerate", lambda *_: enumerating)
    for puzzle in PUZZLES:
        truth = counted(puzzle, brute_distances(puzzle))
        counts = tuple(np.bincount(list(truth.values())))
        for depth in (None, 1):
            found = census(puzzle).distances(depth)
            assert found.counts == counts[: None if depth is None else depth + 1]
            assert found.complete == (found.counts == counts)
            assert {truth[cells] for cells in found.farthest} == {len(found.counts) - 1}
        assert census(puzzle).count() == len(truth)


def test_random_states_are_uniform():
    for puzzle in PUZZLES:
        truth = counted(puzzle, brute_distances(puzzle))
        if len(truth) <= 30:
            drawn = Counter(itertools.islice(census(puzzle).random_states(1), 80 * len(truth)))
            assert drawn.keys() == truth.keys()
            assert 40 < min(drawn.values()) <= max(drawn.values()) < 125


def test_moves_played_backwards():
    for puzzle in PUZZLES:
        space, states = RuleSpace(puzzle), arrangements(puzzle)
        for end, (number, move) in itertools.product(some(states, 5), enumerate(puzzle.moves)):
            permitted = counted(puzzle, dict.fromkeys(states))
            before = {s for s in permitted if puzzle.player.step(s, move) == end} - {end}
            near = Ball(space, len(states) + 1, backwards=[number])
            near.add(space.rows([end]))
            near.extend(BUDGET, 1)
            found = space.unpack(near.words[1 : len(near)])
            assert sorted(map(tuple, found.tolist())) == sorted(before)


def test_a_move_that_forgets_everything_is_played_backwards():
    puzzle = puzzledsl.parse("""
        puzzle reset  type Bit = {a b}  var v[1..13]: Bit  goal v = a
        move clear { for i in 1..13 { v[i] := a } }
    """)
    assert puzzledsl.distances(puzzle).counts == (1, 2**13 - 1)


def test_states_of_several_words():
    found = puzzledsl.distances(puzzledsl.load("hanoi", params={"n": 45}), max_depth=8)
    assert found.counts == tuple(2 ** depth.bit_count() for depth in range(9))


@pytest.mark.parametrize(("method", "work"), [("auto", 10**5), ("macro", 10**5), ("macro", 4)])
def test_solvable_or_not(method, work, monkeypatch):
    tune(monkeypatch, CONTRACTION_WORK=work)  # a little work forces sifting
    for puzzle in PUZZLES:
        truth, solver = (
            brute_distances(puzzle),
            on_rules(puzzle, method),
        )
        solver._compiled.checked("it")
        for cells, literal in itertools.product(some(arrangements(puzzle), 40), (False, True)):
            solve = solver._runner.explain if literal else solver._runner.solve
            if cells not in truth:
                with pytest.raises(Unsolvable):
                    solve(cells, BUDGET)
                continue
            answer = solve(cells, BUDGET)
            assert solves(puzzle, cells, answer.moves)
            assert answer.lower_bound <= truth[cells]
            assert is_optimal(answer) or method == "macro" or literal
            assert not is_optimal(answer) or len(answer.moves) == truth[cells]
            assert not answer.parts or sum(n for _, n in answer.parts) == len(answer.moves)


def test_macros_are_the_shortest_and_none_is_missing():
    for puzzle in PUZZLES:
        macros = serial_table(on_rules(puzzle, "macro"))
        book, prefix = macros.book(puzzle), frozenset()
        for column in book.columns:
            slots = column.slots
            earlier, prefix = prefix, prefix | set(slots)
            truth = brute_distances(replace(puzzle, aim=Goal("prefix", prefix)))
            expected = {
                tuple(cells[s] for s in slots): distance
                for cells, distance in truth.items()
                if all(cells[s] == puzzle.home[s] for s in earlier)
            }
            pairs = zip(column.values, column.words, strict=True)
            lengths = {tuple(value): book.lengths[word] for value, word in pairs}
            assert {tuple(column.goal): 0} | lengths == expected


@pytest.mark.parametrize("way", ["table", "both ends", "forward"])
def test_all_solutions_in_order(way, monkeypatch):
    monkeypatch.setattr(sizing, "can_enumerate", lambda *_: way == "table")
    tune(monkeypatch, MOST_GOALS=0 if way == "forward" else 1000)
    for puzzle in PUZZLES:
        truth = brute_distances(puzzle)
        runner = Runner(outline.without_tables().program(None), puzzle, None)
        for cells in some(list(truth), 3) + some(arrangements(puzzle), 2):
            answers = runner.search(cells, Query(slack=2), BUDGET)
            if cells not in truth:
                with pytest.raises(Unsolvable):
                    next(answers)
                continue
            if not truth[cells]:  # then come the sequences that solve it again
                empty, *trips = answers
                assert (empty.moves, is_optimal(empty)) == ((), True)
                assert all(len(t.moves) <= 2 and solves(puzzle, cells, t.moves) for t in trips)
                continue
            lengths = range(truth[cells], truth[cells] + 3)
            expected = [s for n in lengths for s in brute_solutions(puzzle, cells, n, truth)]
            assert [(tuple(a.moves), is_optimal(a)) for a in answers] == [
                (moves, len(moves) == truth[cells])
                for moves in expected
                if len(moves) == truth[cells]
                or not any(merge(puzzle, *pair) for pair in itertools.pairwise(moves))
            ]
            assert not list(runner.search(cells, Query(5, truth[cells] - 1), BUDGET))


def test_exported_solvers():
    for puzzle in PUZZLES:
        truth = brute_distances(puzzle)
        solve = exported(on_rules(puzzle))
        for cells in some(arrangements(puzzle), 30):
            if puzzle.player.is_forbidden(cells):
                with pytest.raises(ValueError, match="forbidden"):
                    solve(cells)
            elif cells in truth:
                assert solves(puzzle, cells, solve(cells))
            else:
                with pytest.raises(Unsolvable):
                    solve(cells)

"""Each forward search alone, with all that a level can learn, against Dijkstra's algorithm.

In a solve the searches race, so the first to finish would hide a fault of the others.
"""

import math
import os
import random
from collections import Counter

import pytest
from knobs import tune
from net.claims import Question, cost_of, played
from net.cutting import Cutter
from net.games import draw_game
from net.warehouses import draw_warehouse
from net.writing import state_text

import puzzledsl
from puzzledsl import Solver
from puzzledsl.loading import with_level
from puzzledsl.methods.forward.level import Level, LevelSearch
from puzzledsl.methods.forward.searches import GREEDY, WARY
from puzzledsl.planning.compiling import for_level
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.best_first import A_STAR, HOPELESS
from puzzledsl.spaces.actions.grounding import action_space
from puzzledsl.spaces.actions.space import NoActions
from puzzledsl.spaces.actions.walker import walker_labels

PRUNINGS = {"walker", "backwards", "symmetry", "like parts", "matching", "frozen", "patterns"}


def puzzle_of(game):
    return with_level(puzzledsl.parse(game.text), game.level)


def states_of(game, rng):
    """The start, the farthest from the goal, and some at the ends of walks, which may be lost."""
    found = [game.start, *game.solvable[-1:], *rng.sample(game.solvable, len(game.solvable) > 0)]
    for length in (5, 15, 40):
        state = game.start
        for option in rng.choices(game.options, k=length):
            state = game.step(state, option) or state
        found.append(state)
    return [state for state in dict.fromkeys(found) if not game.is_solved(state)]


def learned(puzzle, state):
    cells, budget = puzzle.state(state_text(state)).cells, Budget()
    space = action_space(puzzle, cells, budget)
    level = Level(space, space.board(cells), walker_labels(space, space.board(cells)))
    level.analyse(budget)
    level.steps = 10**9
    for _ in range(3):
        level.learn_dead_ends(budget)
    return level


def prunings_of(level):
    uses = {
        "walker": level.walker,
        "backwards": level.backwards,
        "symmetry": level.has_symmetry and len(level.families) == 1,
        "like parts": len(level.families) > 1,
        "matching": len(level.bounds.distances),
        "frozen": len(level.bounds.exits.start),
        "patterns": len(level.bounds.patterns.chosen),
    }
    return [name for name, is_used in uses.items() if is_used]


def check_search(game, puzzle, state, level, weights):
    """With any weights, a search that is left to finish finds the least cost."""
    least, search = game.distances.get(state, math.inf), LevelSearch(level, weights, 1 << 24)
    while not search.nodes.is_done:
        assert search.nodes.lower_bound - level.added_cost <= least
        assert not search.nodes.obstacle(Budget())
        search.advance(Budget())
    if least == math.inf:
        assert search.nodes.limit == HOPELESS
        return
    names = [puzzle.moves[number].name for number in search.solution()]
    assert game.is_solved(played(game, state, names))
    assert cost_of(game, names) == search.nodes.limit - level.added_cost == least


def check_games(games):
    """Counts the states, solvable or not, on which each pruning was at work."""
    used = Counter()
    for game in games:
        puzzle = puzzle_of(game)
        for state in states_of(game, random.Random(game.level)):
            try:
                level = learned(puzzle, state)
            except NoActions:
                break
            used.update((name, state in game.distances) for name in prunings_of(level))
            for side in filter(None, [level, level.backwards]):
                side.analyse(Budget())
                for weights in (A_STAR, GREEDY, WARY):
                    try:
                        check_search(game, puzzle, state, side, weights)
                    except AssertionError as error:
                        error.add_note(f"{game.text}\n{game.level}\n{state_text(state)} {weights}")
                        raise
    return used


def test_every_pruning_keeps_a_cheapest_solution(monkeypatch):
    tune(monkeypatch, KERNEL_SECONDS=1e-5)  # So the bound is looked at many times in a search.
    used = check_games([*map(draw_warehouse, range(30)), *map(draw_game, range(24))])
    assert {name for name, is_solvable in used if is_solvable} == PRUNINGS
    assert {name for name, is_solvable in used if not is_solvable} >= PRUNINGS - {"like parts"}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", [2, 4, 38])  # These have long solutions.
def test_a_race_makes_true_claims_wherever_the_time_ends(monkeypatch, seed, threads):
    tune(monkeypatch, BLIND_STEPS=20, BLIND_STEPS_PER_ACTION=0, KERNEL_SECONDS=1e-6)
    tune(monkeypatch, ANALYSES_BEFORE_RIVALS=1)
    game, cutter = draw_warehouse(seed), Cutter(monkeypatch, 2)
    solver, outcomes = Solver(for_level(puzzle_of(game))), set()
    question = Question(game, game.solvable[-1])
    for optimal in (True, False):

        def attempt(optimal=optimal):
            outcomes.add(question.solve(solver, time=5, optimal=optimal, threads=threads))

        cutter.at_each_point(attempt, 5, 40)
    assert cutter.cuts > 10
    assert "optimal" in outcomes


@pytest.mark.slow
def test_the_long_run():
    seeds = range(*map(int, os.environ.get("PUZZLEDSL_NET_SEEDS", "100..300").split("..")))
    used = check_games(draw(seed) for seed in seeds for draw in (draw_warehouse, draw_game))
    print(sorted(used.items()))
    assert {name for name, _ in used} == PRUNINGS

"""Costs, starts and goals by condition, on small random puzzles, against Dijkstra's algorithm."""

import heapq
import itertools
import os
import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

import pytest
from engine import oracle
from knobs import tune
from rules.samples import arrangements, random_condition, random_mixed, random_serial

import puzzledsl
from puzzledsl import PuzzleError, State, Unsolvable
from puzzledsl.estimates.on_rules.projecting import Projector
from puzzledsl.model.parts import Goal
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules import sizing
from puzzledsl.spaces.rules.projections import bound_of
from puzzledsl.spaces.rules.space import RuleSpace

SEEDS = range(int(os.environ.get("PUZZLEDSL_TEST_SEEDS", "3")))
KINDS = ("serial", "mixed", "plain", "likes", "one_way", "sliding", "forbidden", "dials", "gaps")
FORMS = ("costs", "free", "condition", "all")
cases = pytest.mark.parametrize(("kind", "form"), list(itertools.product(KINDS, FORMS)))


def dijkstra(roots, edges):
    found, queue = {}, [(0, root) for root in roots]
    while queue:
        total, cells = heapq.heappop(queue)
        if cells not in found:
            found[cells] = total
            for cost, other in edges[cells]:
                heapq.heappush(queue, (total + cost, other))
    return found


@cache
def case(kind, form, seed):
    """The puzzle, its edges, each solvable state's cost, and some states."""
    rng = random.Random(f"{kind} {form} {seed}")
    makers = {"serial": random_serial, "mixed": random_mixed}
    puzzle = makers[kind](seed) if kind in makers else oracle.random_puzzle(kind, seed)
    every = arrangements(puzzle) if kind in makers else oracle.every_state(puzzle)
    states = [cells for cells in every if not puzzle.player.is_forbidden(cells)]
    if form != "condition":
        prices = [1, 2, 3, 7, 40] if form == "costs" else [0, 1, 2, 5]
        moves = (replace(move, cost=rng.choice(prices)) for move in puzzle.declared)
        puzzle = replace(puzzle, declared=tuple(moves))
    while form in ("condition", "all"):
        sizes = [len(puzzle.sets[number].labels) for number in puzzle.set_of]
        goal = Goal("goal", when=random_condition(rng, sizes, range(len(sizes)), depth=3))
        puzzle = replace(puzzle, aim=goal)
        if any(puzzle.player.is_solved(cells, puzzle.home) for cells in states):
            break
    if form == "all":
        puzzle = replace(puzzle, initial=rng.choice(states))
    ahead, behind = defaultdict(list), defaultdict(list)
    for cells, move in itertools.product(states, puzzle.moves):
        if (after := puzzle.player.step(cells, move)) is not None:
            ahead[cells].append((move.cost, after))
            behind[after].append((move.cost, cells))
    truth = dijkstra([s for s in states if puzzle.player.is_solved(s, puzzle.home)], behind)
    sample = rng.sample(states, min(4, len(states))) + rng.sample(list(truth), min(4, len(truth)))
    return puzzle, ahead, truth, [State(puzzle, cells) for cells in (puzzle.origin, *sample)]


def check(solver, truth, states, *, is_exact, **options):
    puzzle = solver.puzzle
    for state in (state for state in states if not puzzle.player.is_forbidden(state.cells)):
        if state.cells not in truth:
            with pytest.raises(Unsolvable):
                solver.solve(state, **options)
            continue
        solution = solver.solve(state, **options)
        assert puzzle.is_solved(puzzle.apply(solution.moves, state))
        assert solution.cost == sum(puzzle.find_move(name).cost for name in solution)
        assert solution.lower_bound <= truth[state.cells] <= solution.cost
        assert solution.optimal or not is_exact
        assert solution.cost == truth[state.cells] or not solution.optimal


def histogram(costs):
    counts = Counter(costs)
    return tuple(counts[cost] for cost in range(max(counts) + 1))


@pytest.fixture
def as_if_large(monkeypatch):
    tune(monkeypatch, TABLED_STATES=0)
    tune(monkeypatch, NEAR_STATES_ALONE=3)
    tune(monkeypatch, PROJECTION_ENTRIES=9)
    tune(monkeypatch, LEAST_PROJECTION=2)
    tune(monkeypatch, RULES_SECONDS=0.002)
    monkeypatch.setattr(sizing, "can_enumerate", lambda *_: False)


@cases
def test_auto_is_optimal_where_a_table_fits(kind, form):
    for seed in SEEDS:
        puzzle, _, truth, states = case(kind, form, seed)
        solver = puzzledsl.Solver.from_bytes(puzzledsl.compile(puzzle).to_bytes())
        check(solver, truth, states, is_exact=True)


@cases
def test_counts(kind, form):
    for seed in SEEDS:
        puzzle, ahead, truth, _ = case(kind, form, seed)
        if puzzle.player.is_forbidden(puzzle.home):
            continue
        if puzzle.start:
            reached = dijkstra([puzzle.initial], ahead)
            assert puzzledsl.distances(puzzle, from_start=True).counts == histogram(
                reached.values()
            )
            assert puzzledsl.info(puzzle).states == len(reached)
            truth = {cells: truth[cells] for cells in reached if cells in truth}
        elif puzzle.aim is None or puzzle.aim.when is not None:
            assert puzzledsl.info(puzzle).states == len(truth)
        if not truth:
            with pytest.raises(Unsolvable, match="from the start"):
                puzzledsl.distances(puzzle)
            continue
        assert puzzledsl.distances(puzzle).counts == histogram(truth.values())
        shallow = histogram(cost for cost in truth.values() if cost <= 3)
        assert puzzledsl.distances(puzzle, max_depth=3).counts == shallow
        assert all(state.cells in truth for state in puzzledsl.scramble(puzzle, 5, seed=seed))


@cases
def test_the_searches_for_large_puzzles(kind, form, as_if_large):
    for seed in SEEDS[: max(1, len(SEEDS) // 2)]:
        puzzle, _, truth, states = case(kind, form, seed)
        for method in ("auto", "beam"):
            solver = puzzledsl.compile(puzzle, method=method, time=0.5)
            solver = puzzledsl.Solver.from_bytes(solver.to_bytes())
            check(solver, truth, states, is_exact=False)
            check(solver, truth, states, is_exact=True, optimal=True)


@cases
def test_projections_never_overestimate(kind, form, as_if_large):
    for seed, entries in itertools.product(SEEDS, (1, 9, 30)):
        puzzle, _, truth, _ = case(kind, form, seed)
        projections = Projector(RuleSpace(puzzle), Budget()).project(entries, 10)
        assert all(bound_of(projections, cells) <= cost for cells, cost in truth.items())


@pytest.mark.parametrize("kind", ["serial", "mixed"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("is_large", [False, True])
def test_a_listing_goes_by_cost(kind, form, is_large, request):
    def ways(cells, left, seen):
        if puzzle.player.is_solved(cells, puzzle.home):
            return [()]
        pairs = ((move, puzzle.player.step(cells, move)) for move in puzzle.moves)
        return [
            (move.name, *rest)
            for move, after in pairs
            if after not in seen and move.cost + truth.get(after, left + 1) <= left
            for rest in ways(after, left - move.cost, {*seen, after})
        ]

    if is_large:
        request.getfixturevalue("as_if_large")
    for seed in range(3 * len(SEEDS)):
        puzzle, _, truth, states = case(kind, form, seed)
        if any(move.turn for move in puzzle.moves) or len(truth) > 16 * (form == "costs") + 14:
            continue  # turns that merge are left out of a listing, and free moves make it long
        solver = puzzledsl.compile(puzzle, method="optimal")
        for state in states:
            if state.cells in truth and not puzzle.is_solved(state):
                found = list(solver.search(state, slack=2))
                assert [each.cost for each in found] == sorted(each.cost for each in found)
                every = ways(state.cells, truth[state.cells] + 2, {state.cells})
                assert sorted(tuple(each) for each in found) == sorted(every)


def test_the_bridge_takes_17_minutes(cli):
    (record,) = cli("solve bridge --json").records
    assert (record["cost"], record["lower_bound"], record["optimal"]) == (17, 17, True)
    assert record["length"] == 5
    assert "5 moves at a cost of 17, optimal" in cli("solve bridge").err
    assert cli("solve bridge --steps --json").records[0]["cost"] == 17
    assert len(cli("solve bridge --all --json").records) == 2


DEAR = "puzzle dear  pieces x[1..5]  move a cost 5 = (x)  move b = (x[1] x[2])  move c = (x[2..5])"


@pytest.mark.parametrize("method", ["macro", "macro:split", "stages", "cycles", "evolve"])
def test_a_method_that_counts_moves_refuses_costs_by_name(method):
    with pytest.raises(PuzzleError, match=f"'{method}' does not apply to dear.*costs"):
        puzzledsl.compile(puzzledsl.parse(DEAR), method=method)


def test_other_tools_are_not_given_a_puzzle_without_its_costs():
    with pytest.raises(PuzzleError, match="costs"):
        puzzledsl.convert(puzzledsl.parse(DEAR), "tws")


def test_shorten_lowers_the_cost_even_with_more_moves():
    puzzle = puzzledsl.parse(DEAR)
    cheaper = puzzledsl.compile(puzzle).shorten("a", time=0.1)
    assert (cheaper.cost, len(cheaper)) == (2, 2)
    assert puzzle.apply(cheaper) == puzzle.apply("a")


def test_a_target_takes_the_place_of_a_condition():
    text = (
        "puzzle p  var a, b: 0..3  goal if a == 3  move up { a := (a + 1) % 4 }  move on { (a b) }"
    )
    solver = puzzledsl.compile(puzzledsl.parse(text))
    assert solver.solve("2 0").moves == ["up"]
    assert solver.solve("0 2", target="0 0").moves == ["on", "up", "up"]

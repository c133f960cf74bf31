"""Every claim that the product can make of a sketch, held against Dijkstra's algorithm."""

import math
from collections import Counter

from net.sketch import Goal, dijkstra
from net.writing import read_state, state_text

import puzzledsl
from puzzledsl import OutOfBudget, PuzzleError, Unsolvable
from puzzledsl.methods.invariants.finding import Invariants
from puzzledsl.proofs import NO_WAY
from puzzledsl.runtime.budget import Budget


class Question:
    """One state, and what is true of it. `adjusters` are the moves that are free at both ends."""

    def __init__(self, sketch, state, target=None, adjusters=()):
        self.sketch = sketch if target is None else sketch.aimed_at(target)
        self.state = state
        self.routes = set()  # the algorithms that gave the last answer and its proof
        self.options = {"target": target and state_text(target), "adjust": adjusters or None}
        self._free = [option for option in sketch.options if option[0].name in adjusters]
        distances = self.sketch.distances
        if adjusters:
            solved = filter(sketch.is_solved, sketch.states)
            distances = sketch.distances_to(self._adjusted(solved))
        self.distance = min(distances.get(s, math.inf) for s in self._adjusted([state]))

    def __repr__(self):
        return f"'{state_text(self.state)}' {self.options}, at a distance of {self.distance}"

    def is_refused_by(self, solver):
        """A target or an adjustment makes another goal, to which the method may not apply."""
        try:
            solver.search(state_text(self.state), limit=0, **self.options)
        except PuzzleError as error:
            return any(self.options.values()) and not isinstance(error, Unsolvable)
        return False

    def solve(self, solver, **options):
        """The outcome's name, once it has proved true."""
        try:
            solution = solver.solve(state_text(self.state), **self.options, **options)
        except (Unsolvable, OutOfBudget) as error:
            return self._check_failure(error)
        self._check_solution(solution)
        if solution.steps:
            assert [move for step in solution.steps for move in step.moves] == solution.moves
        return "optimal" if solution.optimal else "answer"

    def search(self, solver, *, slack, max_depth, **options):
        found, outcome = [], "listed"
        text, options = state_text(self.state), self.options | options
        try:
            for solution in solver.search(text, slack=slack, max_depth=max_depth, **options):
                self._check_solution(solution)
                found.append(solution)
        except (Unsolvable, OutOfBudget) as error:
            outcome = self._check_failure(error)
        costs, deepest = [each.cost for each in found], math.inf if max_depth is None else max_depth
        assert costs == sorted(costs)
        assert all(cost <= min(self.distance + slack, deepest) for cost in costs)
        assert len({tuple(each.moves) for each in found}) == len(found)
        if found or outcome == "listed":
            is_in_reach = self.distance <= deepest
            assert costs[:1] == ([self.distance] if is_in_reach else [])
        return outcome

    def _check_failure(self, error):
        self.routes = set()
        if isinstance(error, Unsolvable):
            assert self.distance == math.inf, error
            self.routes = {"invariants"} if str(error).startswith(f"{NO_WAY}: no move") else set()
            return "unsolvable"
        assert getattr(error, "lower_bound", 0) <= self.distance, error
        return "out of budget"

    def _check_solution(self, solution):
        sketch, (before, counted, after) = self.sketch, solution.split()
        self.routes = {solution.found_by, solution.proved_by} - {""}
        assert solution.found_by or not counted
        assert sketch.is_solved(played(sketch, self.state, solution.moves)), solution
        assert all(sketch.option(name) in self._free for name in before + after), solution
        assert solution.cost == cost_of(sketch, counted), solution
        assert solution.lower_bound <= self.distance <= solution.cost, solution
        assert solution.cost == self.distance or not solution.optimal, solution

    def _adjusted(self, states):
        """These states, and all that adjusting moves lead to. Each such move can be undone."""
        found = set(states)
        queue = list(found)
        for state in queue:
            new = {self.sketch.step(state, option) for option in self._free} - found
            found |= new
            queue += new
        return found


def played(sketch, state, names):
    for name in names:
        state = sketch.step(state, sketch.option(name))
        assert state is not None, f"{name} is not legal in {names}"
    return state


def cost_of(sketch, names):
    return sum(sketch.option(name)[0].cost for name in names)


def check_counts(sketch, puzzle):
    """What `info`, `distances` and `scramble` say."""
    solvable = sketch.distances
    counted = set(dijkstra([sketch.start], sketch.edges) if sketch.start else solvable)
    if not counted & set(solvable):
        return
    for state in puzzledsl.scramble(puzzle, 8, seed=1):
        assert read_state(str(state)) in solvable
    found = puzzledsl.distances(puzzle)
    expected = Counter(solvable[state] for state in counted if state in solvable)
    assert found.complete
    assert {cost for cost, count in enumerate(found.counts) if count} == set(expected)
    assert {solvable[read_state(str(state))] for state in found.farthest} == {max(expected)}
    goal = sketch.goal or Goal(solved=sketch.slots)
    # Under a partial goal, the pieces that it ignores may count as alike.
    if goal.condition or len(goal.solved) == len(sketch.slots):
        assert {cost: count for cost, count in enumerate(found.counts) if count} == expected
        assert puzzledsl.info(puzzle).states == len(counted)


def check_invariants(sketch, puzzle, rng):
    """A search settles most solvable states before invariants are tried, so they are asked here."""
    invariants = Invariants(puzzle, Budget())
    for state in rng.sample(sketch.solvable, min(len(sketch.solvable), 12)):
        assert not invariants.against(puzzle.state(state_text(state)).cells, Budget()), state


def check_shortening(sketch, solver, state, names, seconds):
    end = played(sketch, state, names)
    least = sketch.distances_to([end])[state]
    solution = solver.shorten(names, state=state_text(state), time=seconds)
    assert played(sketch, state, solution.moves) == end
    assert solution.cost == cost_of(sketch, solution.moves)
    assert solution.lower_bound <= least <= solution.cost <= cost_of(sketch, names), solution
    assert solution.cost == least or not solution.optimal, solution

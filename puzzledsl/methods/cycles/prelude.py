"""A greedy opening: beam search that brings many pieces home in few moves, before any cycle."""

from __future__ import annotations

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.space import Space
from puzzledsl.heuristics.misplaced import misplaced_from
from puzzledsl.runtime.arrays import Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.beam import Beam

_FIRST_WIDTH = 20


def prelude(space: Space, element: Points, price: float, budget: Budget) -> Word:
    """The word that leaves the least to do, a piece out of place counting as `price` moves."""
    pieces, moves = len(space.pieces.anchors), space.alphabet.real
    state_steps = moves * (pieces + 20)
    affordable = min(budget.left(), 60) * tuning.BEAM_PACE / state_steps / 10
    fitting = budget.memory / 4 / (4 * pieces + 24 * moves + 2000)
    most = int(max(_FIRST_WIDTH, min(tuning.PRELUDE_WIDTH, affordable, fitting)))
    problem, score = misplaced_from(space, element, 2 * most)
    beam, width = Beam(problem, (most, moves), layers_recalled=8), _FIRST_WIDTH
    best_estimate, best_depth, best_node = price * score, 0, 0
    while beam.size and not budget.spent():
        if beam.depth >= min(best_estimate, best_depth + tuning.PRELUDE_PATIENCE + price):
            break
        began, expanded = budget.now(), beam.size
        beam.advance(width)
        budget.spend(expanded * state_steps, tuning.BEAM_PACE)
        if beam.size and (estimate := beam.depth + price * beam.best_score) < best_estimate:
            best_estimate, best_depth, best_node = estimate, beam.depth, beam.best_node
        layers_left = tuning.PRELUDE_PATIENCE + 3 * beam.best_score
        state_seconds = max((budget.now() - began) / expanded, 1e-9)
        width = int(min(most, 2 * width, max(5, budget.left() / layers_left / state_seconds)))
    return beam.path(best_node)

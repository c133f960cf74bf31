"""From a puzzle to its GroupSpace."""

from __future__ import annotations

import numpy as np

from puzzledsl import tuning
from puzzledsl.model import turns
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups import points, shape_walk
from puzzledsl.spaces.groups.alphabet import Alphabet
from puzzledsl.spaces.groups.pieces import Pieces, find_pieces
from puzzledsl.spaces.groups.reading import ColourReader
from puzzledsl.spaces.groups.shape_walk import NoGroup
from puzzledsl.spaces.groups.shapes import ShapeGraph
from puzzledsl.spaces.groups.space import MAX_LOOPS, GroupSpace, chain_and_goal, plain_parts
from puzzledsl.spaces.rules.sizing import can_enumerate
from puzzledsl.spaces.rules.space import RuleSpace

_SAMPLED_LOOPS = 20_000  # These stand for all the loops of a graph that has too many.
_POINTS_AT_ONCE = 4_000_000  # Loops are multiplied out in blocks of this size.


def build_space(puzzle: Puzzle, budget: Budget) -> GroupSpace:
    """Raise NoGroup unless the moves permute pieces, be it always or only in some shapes."""
    if puzzle.has_repeats:
        raise NoGroup("some move repeats")
    images = [points.fixed_image(puzzle, move) for move in puzzle.moves]
    rewrites = any(move.written_slots for move in puzzle.moves)
    conditional = None in images or bool(puzzle.bonds or puzzle.forbidden)
    if puzzle.aim and rewrites:
        raise NoGroup("its moves rewrite variables")
    if conditional:
        pieces, alphabet, graph, is_closed = _conditional_parts(puzzle, budget)
        generators = _loops(graph, alphabet, budget)
    else:
        table = np.array(images, np.uint16).reshape(len(images), points.first_points(puzzle)[-1])
        (pieces, alphabet, graph), is_closed = plain_parts(table), True
        generators = alphabet.perms[np.unique(alphabet.family)]
    goal = ColourReader(puzzle, pieces, puzzle.home, conditional).goal
    budget.report("building the stabiliser chain")
    chain, goal, choices = chain_and_goal(generators, goal, budget)
    return GroupSpace(
        pieces=pieces,
        alphabet=alphabet,
        graph=graph,
        chain=chain,
        goal=goal,
        choices=choices,
        conditional=conditional,
        is_closed=is_closed,
    )


def _loops(graph: ShapeGraph, alphabet: Alphabet, budget: Budget) -> Points:
    """Schreier's generators: out to an edge, along it, and back to the goal's shape."""
    edges, size = np.arange(len(graph.move)), alphabet.perms.shape[1]
    if len(edges) > MAX_LOOPS:
        edges = np.random.default_rng(budget.seed).choice(edges, _SAMPLED_LOOPS)
    steps = 2 * size * int(graph.depth[graph.edges.target[edges]].sum())
    if steps > tuning.COMPILE_SECONDS * tuning.NUMPY_PACE:
        raise NoGroup("its shapes lie too far apart")
    budget.spend(steps, tuning.NUMPY_PACE)
    at_once = max(1, _POINTS_AT_ONCE // size)
    runs = np.split(edges, range(at_once, len(edges), at_once))
    return np.concatenate([graph.loop_perms(run, alphabet) for run in runs])


def _conditional_parts(puzzle: Puzzle, budget: Budget) -> tuple[Pieces, Alphabet, ShapeGraph, bool]:
    rules = [rule for move in puzzle.moves for rule in move.rules]
    carried = {carry[0] for rule in rules for carry in rule.carries}
    carried |= {slot for move in puzzle.moves if move.turn for slot in turns.touched(move.turn)}
    if all(puzzle.sets[puzzle.set_of[slot]].variable for slot in carried):
        raise NoGroup("its moves rewrite variables")
    if not all(puzzle.sets[puzzle.set_of[s]].variable for rule in rules for s, _ in rule.writes):
        raise NoGroup("its moves rewrite pieces")
    if puzzle.player.is_forbidden(puzzle.home):
        raise NoGroup("its goal is a forbidden position")
    walk = shape_walk.walk_shapes(puzzle, budget)
    if not walk.is_closed and can_enumerate(RuleSpace(puzzle), budget):
        raise NoGroup("some solvable states cannot be reached from the goal")
    effects, inverse = shape_walk.with_inverses(puzzle, walk.effects)
    graph = shape_walk.build_graph(walk, inverse)
    table = np.array([points.turn_image(puzzle, turn) for turn, _ in effects], np.uint16)
    pieces = find_pieces(table)
    perms = pieces.shrink(table)
    return (
        pieces,
        shape_walk.conditional_alphabet(perms, len(walk.effects), inverse, graph),
        graph,
        walk.is_closed,
    )

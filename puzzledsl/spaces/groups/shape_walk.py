"""Discover the shapes of a conditional puzzle, and the effects that its moves have in them.

A shape is all that the conditions can see of a state, so one state stands for each. The walk is a
breadth-first search from the goal's shape. It gives up when the shapes take too much memory or
work, and the puzzle is then solved on its rules.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.model import bulk, turns
from puzzledsl.model.parts import Turn
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.transformations import without_costs
from puzzledsl.portable.groups.cancelling import APART, VANISH
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import spans
from puzzledsl.runtime.work import Ration, backward_ration, bounded, count_judging
from puzzledsl.spaces.groups import points
from puzzledsl.spaces.groups.alphabet import (
    MAX_FAMILY,
    MAX_LETTERS,
    Alphabet,
    assemble,
    perm_order,
    powers,
)
from puzzledsl.spaces.groups.shape_keys import ShapeKeys, States
from puzzledsl.spaces.groups.shapes import VIRTUAL, Edges, ShapeGraph
from puzzledsl.spaces.rules.ball import Ball, bytes_per_state
from puzzledsl.spaces.rules.rule_code import step_all
from puzzledsl.spaces.rules.rules import size_of
from puzzledsl.spaces.rules.space import RuleSpace

MAX_CHECKS = 20_000_000  # On a larger graph, letters only cancel against their inverses.

_CELLS_AT_ONCE = 4_000_000  # A layer is cut into blocks of this size.
_BYTES_PER_EDGE = 45  # This includes the copies that are made while the graph is sorted.

# A move's effect is a turn, and for each variable that changes its slot, old cell and new cell.
Effect = tuple[Turn, tuple[tuple[int, int, int], ...]]


class NoGroup(Exception):
    """The puzzle's moves do not form a group; the message says why."""


@dataclass(frozen=True)
class Walk:
    """The shapes in the order of their discovery, and every legal move between them."""

    keys: Keys
    source: Ints
    target: Ints
    effect: Letters
    move: Ints
    effects: list[Effect]
    is_closed: bool  # No other shape leads into these, so they hold every solvable state.


def walk_shapes(puzzle: Puzzle, budget: Budget) -> Walk:
    ration = bounded(budget)
    try:
        return _walk(puzzle, ration)
    except OutOfBudget:
        if ration.is_used_up:
            raise NoGroup("its shapes take too long to list") from None
        raise


def _walk(puzzle: Puzzle, budget: Ration) -> Walk:
    hasher, effects = ShapeKeys(puzzle), dict[Effect, int]()
    width = max(len(group.labels) * group.orientations for group in puzzle.sets)
    frontier: States = np.array([puzzle.home], np.uint8 if width < 256 else np.uint16)
    keys = [hasher.of(frontier)]
    known, done = keys[0], 0
    parts: list[tuple[Ints, Keys, Letters, Ints]] = []
    edge_count, layers = 0, [frontier]
    while len(frontier):
        found, found_keys, held = [frontier[:0]], [known[:0]], 0
        for start, end in spans(len(frontier), _CELLS_AT_ONCE // frontier.shape[1]):
            budget.report(f"walking the shapes: {len(known):,} so far")
            block = frontier[start:end]
            for number in range(len(puzzle.moves)):
                budget.check("walking the shapes")
                budget.spend(5000 + 6 * block.size, tuning.NUMPY_PACE)
                for rows, after, effect in _outcomes(puzzle, number, block, budget):
                    reached = hasher.of(after)
                    letter = effects.setdefault(effect, len(effects))
                    if letter == MAX_LETTERS:
                        raise NoGroup("its moves have too many different effects")
                    labels = np.full(len(rows), letter, np.int16), np.full(len(rows), number, "i4")
                    parts.append(((rows + done + start).astype(np.int32), reached, *labels))
                    new = known[np.searchsorted(known, reached) % len(known)] != reached
                    found.append(after[new])
                    found_keys.append(reached[new])
                    edge_count, held = edge_count + len(rows), held + found[-1].nbytes
            size = _BYTES_PER_EDGE * edge_count + 2 * held + len(known) * frontier[0].nbytes
            if size > budget.memory:
                raise NoGroup("its shapes do not fit in the memory")
        done += len(frontier)
        fresh, first = np.unique(np.concatenate(found_keys), return_index=True)
        frontier = np.concatenate(found)[first]
        keys.append(fresh)
        layers.append(frontier)
        known = np.sort(np.concatenate([known, fresh]), kind="stable")
        budget.spend(len(known) / 4, tuning.NUMPY_PACE)  # It is all but sorted already.
    if not parts:
        raise NoGroup("no move is legal in the goal")
    every = np.concatenate(keys)
    number_of = np.argsort(every).astype(np.int32)
    target = np.concatenate([number_of[np.searchsorted(known, part[1])] for part in parts])
    source, _, letters, moves = zip(*parts, strict=True)
    checking = Ration.within(budget, backward_ration(budget.used))
    try:
        is_closed = _is_closed(puzzle, np.concatenate(layers), hasher, known, checking)
    except OutOfBudget:
        budget.check("walking the shapes")
        is_closed = False  # Nothing is then claimed about the states of other shapes.
    return Walk(
        keys=every,
        source=np.hstack(source),
        target=target,
        effect=np.hstack(letters),
        move=np.hstack(moves),
        effects=list(effects),
        is_closed=is_closed,
    )


def _is_closed(
    puzzle: Puzzle, states: States, hasher: ShapeKeys, known: Keys, budget: Budget
) -> bool:
    """Does no other shape lead into these? A move that has an inverse cannot."""
    one_way = [n for n, move in enumerate(puzzle.moves) if not (move.turn and move.powers)]
    if not one_way:
        return True
    space = RuleSpace(without_costs(puzzle))  # Then one move is one layer.
    for run in spans(len(states), space.chunk(budget.memory) // 8):
        near = Ball(space, budget.memory // bytes_per_state(space) // 2, backwards=one_way)
        near.add(states[slice(*run)])
        near.extend(budget, 1)
        for _, before in near.chunks(near.layer(1), budget):
            if not np.isin(hasher.of(before), known).all():
                return False
    return True


def _outcomes(
    puzzle: Puzzle, number: int, states: States, budget: Budget
) -> Iterator[tuple[States, States, Effect]]:
    """Yield, for each effect of the move, the rows where it has that, and their next states."""
    move, (rows, after) = puzzle.moves[number], step_all(puzzle, number, states, budget)
    if len(rows) and move.turn:
        yield rows, after, (move.turn, ())
    elif len(rows):
        before = states[rows]
        carrying = [rule for rule in move.rules if rule.carries]
        written = sorted({slot for rule in move.rules for slot, _ in rule.writes})
        changed = before[:, written] != after[:, written]
        count_judging(budget, sum(size_of(rule.when) for rule in carrying), len(rows))
        fired = [bulk.holds(puzzle, rule.when, before) for rule in carrying]
        values = [(side[:, written] + 1) * changed for side in (before, after)]
        kinds, kind_of = np.unique(np.column_stack(fired + values), axis=0, return_inverse=True)
        for index, kind in enumerate(kinds.tolist()):
            budget.spend(5000 + len(rows), tuning.NUMPY_PACE)
            budget.check("walking the shapes")
            carries = [
                c for rule, on in zip(carrying, kind, strict=False) if on for c in rule.carries
            ]
            old, new = np.array(kind[len(carrying) :], int).reshape(2, -1).tolist()
            changes = tuple(step for step in zip(written, old, new, strict=True) if step[1])
            chosen = kind_of.ravel() == index
            turn = points.carried_turn(len(puzzle.home), carries)
            yield rows[chosen], after[chosen], (turn, changes)


def with_inverses(puzzle: Puzzle, effects: list[Effect]) -> tuple[list[Effect], list[int]]:
    """Return the effects followed by their missing inverses, and the inverse of each."""
    every, inverse = list(effects), []
    number = {effect: letter for letter, effect in enumerate(every)}
    for turn, changes in every:
        undone = tuple((slot, new, old) for slot, old, new in changes)
        back = (turns.inverse(turn, puzzle.orientations), undone)
        inverse.append(number.setdefault(back, len(every)))
        if inverse[-1] == len(every):
            every.append(back)
    return every, inverse


def build_graph(walk: Walk, inverse: list[int]) -> ShapeGraph:
    """Add a virtual edge back for each one-way move, and find each shape's way to the goal's."""
    size, letters = len(walk.keys), len(inverse)
    codes, kept = np.unique(walk.source.astype(np.int64) * letters + walk.effect, return_index=True)
    target, move = walk.target[kept], walk.move[kept]
    del kept
    reverse = target.astype(np.int64) * letters + np.array(inverse)[codes % letters]
    undoable = np.isin(reverse, codes, assume_unique=True)
    if missing := np.count_nonzero(~undoable):
        target = np.concatenate([target, (codes[~undoable] // letters).astype(np.int32)])
        codes = np.concatenate([codes, reverse[~undoable]])
        move = np.concatenate([move, np.full(missing, VIRTUAL, np.int32)])
        undoable = np.concatenate([undoable, np.ones(missing, np.bool_)])
        by_code = np.argsort(codes)
        codes, target, move = codes[by_code], target[by_code], move[by_code]
        undoable = undoable[by_code]
    del reverse
    edges = Edges(
        np.searchsorted(codes, np.arange(size + 1) * letters),
        (codes % letters).astype(np.int16),
        target,
    )
    depth, toward = np.full(size, -1, np.int32), np.zeros(size, np.int32)
    depth[0], layer = 0, np.zeros(1, np.int64)
    while len(layer):
        counts = edges.start[layer + 1] - edges.start[layer]
        out = np.repeat(edges.start[layer] - arrays.offsets(counts)[:-1], counts)
        out += np.arange(len(out))
        out = out[undoable[out] & (depth[target[out]] < 0)]
        reached, first = np.unique(target[out], return_index=True)
        back = reached.astype(np.int64) * letters + np.array(inverse)[edges.letter[out[first]]]
        depth[reached], toward[reached] = depth[layer[0]] + 1, np.searchsorted(codes, back)
        layer = reached.astype(np.int64)
    if depth.min() < 0:
        raise NoGroup("some moves lead to positions from which there is no way back")
    by_key = np.argsort(walk.keys).astype(np.int32)
    return ShapeGraph(
        edges=edges,
        move=move,
        undoable=undoable,
        toward=toward,
        depth=depth,
        keys=walk.keys[by_key],
        shape_of_key=by_key,
    )


def conditional_alphabet(
    perms: Points, real: int, inverse: list[int], graph: ShapeGraph
) -> Alphabet:
    """Build the alphabet, with only those merges and swaps that keep every word legal."""
    count = len(perms)
    number = {perm.tobytes(): letter for letter, perm in enumerate(perms)}
    rings = [
        [VANISH, *(number.get(power.tobytes(), APART) for power in powers(perm, order)[1:])]
        for perm in perms
        if 2 < (order := perm_order(perm)) <= MAX_FAMILY
    ]
    hoped = assemble(perms, real, inverse, range(count), rings, [[x] for x in range(count)])
    merge, commute = np.full_like(hoped.merge, APART), np.zeros_like(hoped.commute)
    merge[np.arange(count), inverse] = VANISH
    if graph.undoable.all() and len(graph.move) * count <= MAX_CHECKS:
        # An illegal letter leads to -1, which indexes an extra column that leads there again.
        follow = np.full((count, graph.size + 1), -1, np.int32)
        sources = np.repeat(np.arange(graph.size), np.diff(graph.edges.start))
        follow[graph.edges.letter, sources] = graph.edges.target
        for a in range(count):
            legal = np.flatnonzero(follow[a] >= 0)
            for b in np.flatnonzero(hoped.commute[a] | (hoped.merge[a] >= 0)).tolist():
                end = follow[b, follow[a, legal]]
                start, end = legal[end >= 0], end[end >= 0]
                both = int(hoped.merge[a, b])
                if both >= 0 and (follow[both, start] == end).all():
                    merge[a, b] = both
                commute[a, b] = hoped.commute[a, b] and (follow[a, follow[b, start]] == end).all()
    return replace(hoped, merge=merge, commute=commute & commute.T)

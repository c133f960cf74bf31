"""Training the network on random walks from the goal, by Adam (Kingma and Ba 2015).

Each state of a walk is a sample, and the number of moves that led to it is the value to learn.
One kernel does it all, on one thread and in a fixed order, so every machine gets the same weights.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from puzzledsl import tuning
from puzzledsl.estimates.on_group.network import (
    FIRST_BITS,
    NARROW,
    OUTPUT_BITS,
    SECOND_BITS,
    WIDE,
    Network,
)
from puzzledsl.estimates.on_group.terms import colour_count
from puzzledsl.portable.groups.cancelling import APART
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Points, Rows
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel, subroutine
from puzzledsl.spaces.groups.shapes import Edges
from puzzledsl.spaces.groups.space import GroupSpace

NETWORK_SAMPLES = 6_000_000  # Learning from more states than this gains little.
LEARNING_PACE = 1e9  # This many weights are read or changed in a second.
LEARNING_RATE, LEARNING_BATCH = 0.003, 128  # These are usual for Adam on a network this small.

Floats = NDArray[np.float32]

_WALKERS = 1021  # This many walks take turns, so that a batch holds no two states of one.
_OUTPUT_RANGE = 4  # While it learns, the network's value at the end of a walk is this.
_TRIES = 20  # A walker draws this often for a move that does not merge with its last.

# The weights are rows of WIDE numbers, first one for each point and colour. These rows follow,
# counted from the end: the second layer, its unit that is not cut off, its biases, and the output.
_SECOND, _DIRECT, _BIAS, _OUTPUT = -NARROW - 3, -3, -2, -1


class _Walks(NamedTuple):
    edges: Edges
    perms: Rows[Points]
    merge: Rows[Letters]
    goal: Points
    length: int
    source: Keys  # This is the state of the random generator.
    colours: Rows[Points]  # [walker, point]: the last row is room to work in
    states: Rows[Ints]  # [walker]: its shape, its moves so far, and its last letter


class _Learner(NamedTuple):
    weights: Rows[Floats]
    gradient: Rows[Floats]
    mean: Rows[Floats]  # This and the next are Adam's running means of the gradient and its square.
    square: Rows[Floats]
    second: Rows[Floats]  # This is a transposed copy of the second layer's weights.
    work: Rows[Floats]  # Its rows hold the first layer, its gradient, and the second layer.
    rate: Floats  # This one number is the learning rate.
    colours: int


def train(space: GroupSpace, walk_length: int, unit: int, budget: Budget) -> Network:
    """The network's values are `unit` for each move of a walk."""
    colours, rng = colour_count(space), np.random.default_rng(budget.seed)
    # The first weights are scaled by their units' inputs, so that no layer starts out too large.
    weights = rng.uniform(-1, 1, (space.size * colours + NARROW + 3, WIDE))
    weights[:_SECOND] *= math.sqrt(0.75 / space.size)
    weights[_SECOND:_DIRECT] *= math.sqrt(3 / WIDE)
    weights[_DIRECT:] *= np.array([[0.17], [0.0], [0.17]])
    learner = _Learner(
        weights=weights.astype(np.float32),
        gradient=np.zeros(weights.shape, np.float32),
        mean=np.zeros(weights.shape, np.float32),
        square=np.zeros(weights.shape, np.float32),
        second=np.empty((WIDE, NARROW), np.float32),
        work=np.empty((3, WIDE), np.float32),
        rate=np.empty(1, np.float32),
        colours=colours,
    )
    goal = space.goal.astype(np.uint16)
    walks = _Walks(
        edges=space.graph.backward,
        perms=space.alphabet.perms,
        merge=space.alphabet.merge,
        goal=goal,
        length=walk_length,
        source=arrays.random_source(budget.seed),
        colours=np.tile(goal, (_WALKERS + 1, 1)),
        states=np.tile(np.array([0, 0, -1], np.int32), (_WALKERS, 1)),
    )
    sample_steps = 12 * (2 * space.size + 50) + weights.size / LEARNING_BATCH
    samples = min(NETWORK_SAMPLES, budget.left() * LEARNING_PACE / sample_steps)
    at_once = 1 + int(tuning.KERNEL_SECONDS * LEARNING_PACE / sample_steps / LEARNING_BATCH)
    calls = int(0.95 * samples / LEARNING_BATCH / at_once)
    for call in range(calls):
        budget.report("learning a score", call / calls)
        budget.check("learning a score")
        done = (call + 1) / (calls + 1)
        # The rate rises over the first hundredth of the time, and falls to 0 over the second half.
        learner.rate[0] = LEARNING_RATE * min(1, 2 * (1 - done), 100 * done)
        _learn(walks, learner, call * at_once, at_once, LEARNING_BATCH)
        budget.spend(at_once * LEARNING_BATCH * sample_steps, LEARNING_PACE)
    return _rounded(learner.weights, space.size, unit * walk_length / _OUTPUT_RANGE)


def _rounded(weights: Floats, points: int, scale: float) -> Network:
    """The weights in fixed point, with the output multiplied by the scale."""

    def fixed(values: Floats, bits: int, kind: type) -> Any:
        most, whole = np.iinfo(kind).max, np.rint(np.nan_to_num(values.astype(float)) * 2**bits)
        return np.clip(whole, -most, most).astype(kind)

    bias, output = weights[_BIAS, : NARROW + 1], np.append(weights[_OUTPUT, :NARROW], 1)
    return Network(
        fixed(weights[:_SECOND], FIRST_BITS, np.int16).reshape(points, -1, WIDE),
        fixed(weights[_SECOND:_BIAS], SECOND_BITS, np.int16),
        fixed(bias, FIRST_BITS + SECOND_BITS, np.int32),
        fixed(output * scale, OUTPUT_BITS, np.int32),
    )


@kernel
def _learn(walks: _Walks, learner: _Learner, first: int, batches: int, batch: int) -> None:
    """Take a step of Adam for each batch of samples, from the batch numbered `first` on."""
    weights, gradient, last = learner.weights, learner.gradient, len(learner.weights)
    for number in range(first, first + batches):
        for unit in range(NARROW):
            for h in range(WIDE):
                learner.second[h, unit] = weights[last + _SECOND + unit, h]
        for sample in range(number * batch, number * batch + batch):
            walker = sample % _WALKERS
            depth = _walk_on(walks, walker, sample // _WALKERS)
            wanted = np.float32(depth * _OUTPUT_RANGE / walks.length)
            _add_gradient(learner, walks.colours[walker], wanted)
        rate = learner.rate[0]
        for row in range(last):
            own, slope = weights[row], gradient[row]
            mean, square = learner.mean[row], learner.square[row]
            for h in range(WIDE):  # The small numbers keep denormals away, which are slow.
                mean[h] = np.float32(0.9) * mean[h] + np.float32(0.1) * slope[h] + np.float32(1e-20)
                square[h] = (
                    np.float32(0.995) * square[h]
                    + np.float32(0.005) * slope[h] * slope[h]
                    + np.float32(1e-12)
                )
                own[h] -= rate * mean[h] / np.sqrt(square[h])
                slope[h] = 0


@subroutine
def _walk_on(walks: _Walks, walker: int, turn: int) -> int:
    """Make one more move, and return the walk's length.

    Each walker also starts again at a turn of its own, so that a batch holds all lengths.
    """
    state, colours, spare = walks.states[walker], walks.colours[walker], walks.colours[_WALKERS]
    if state[1] == walks.length or turn == walker % walks.length:
        for x in range(len(colours)):
            colours[x] = walks.goal[x]
        state[0] = state[1] = 0
        state[2] = -1
    start, edge = walks.edges.start[state[0]], 0
    count = walks.edges.start[state[0] + 1] - start
    if count == 0:
        return int(state[1])
    for _ in range(_TRIES):
        edge = start + arrays.random_below(walks.source, count)
        if state[2] < 0 or walks.merge[state[2], walks.edges.letter[edge]] == APART:
            break
    perm = walks.perms[walks.edges.letter[edge]]
    for x in range(len(colours)):
        spare[perm[x]] = colours[x]
    for x in range(len(colours)):
        colours[x] = spare[x]
    state[0] = walks.edges.target[edge]
    state[1] += 1
    state[2] = walks.edges.letter[edge]
    return int(state[1])


@subroutine
def _add_gradient(learner: _Learner, colours: Points, wanted: np.float32) -> None:
    """Add one state's part to the gradient of the squared error, by backpropagation."""
    weights, gradient = learner.weights, learner.gradient
    last, zero = len(weights), np.float32(0)
    first, slope, second = learner.work[0], learner.work[1], learner.work[2]
    for h in range(WIDE):
        first[h] = zero
        second[h] = weights[last + _BIAS, h]
    for x in range(len(colours)):
        _add(first, weights[x * learner.colours + colours[x]], np.float32(1))
    error = second[NARROW] - wanted
    for h in range(WIDE):
        first[h] = max(first[h], zero)
        error += first[h] * weights[last + _DIRECT, h]
        onward = learner.second[h]
        for unit in range(NARROW):
            second[unit] += first[h] * onward[unit]
    for unit in range(NARROW):
        error += max(second[unit], zero) * weights[last + _OUTPUT, unit]
    for h in range(WIDE):
        slope[h] = error * weights[last + _DIRECT, h]
    _add(gradient[last + _DIRECT], first, error)
    gradient[last + _BIAS, NARROW] += error
    for unit in range(NARROW):
        if second[unit] > zero:
            part = error * weights[last + _OUTPUT, unit]
            gradient[last + _OUTPUT, unit] += error * second[unit]
            gradient[last + _BIAS, unit] += part
            _add(slope, weights[last + _SECOND + unit], part)
            _add(gradient[last + _SECOND + unit], first, part)
    for h in range(WIDE):
        slope[h] = slope[h] if first[h] > zero else zero
    for x in range(len(colours)):
        _add(gradient[x * learner.colours + colours[x]], slope, np.float32(1))


@subroutine
def _add(total: Floats, row: Floats, factor: np.float32) -> None:
    for h in range(WIDE):
        total[h] += factor * row[h]

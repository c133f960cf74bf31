"""Frames, pre-moves and interleaved stages, against plain enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from knobs import tune
from programs import algorithm_of
from renaming import renamed

import puzzledsl
from puzzledsl.estimates.on_group.coset import Portion
from puzzledsl.methods.stages import checks
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.frames import find_frames
from puzzledsl.methods.stages.frontier import first_frontier
from puzzledsl.methods.stages.search import StageSearch
from puzzledsl.methods.stages.stage import Aim, Route
from puzzledsl.methods.task import UNBEATEN, Task
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.building import build_space
from puzzledsl.spaces.groups.subgroup import Subgroup
from puzzledsl.spaces.groups.symmetry import no_symmetries


def space_of(puzzle):
    return build_space(puzzle, Budget())


def two_stages(space, placed):
    """The first places some points, and the second has the frames that keep them."""
    budget = Budget()
    builder = Builder(space, arrays.identity(space.size)[None], 10**6, budget)
    marks = np.zeros(space.size, np.int32)
    marks[placed] = 1 + np.arange(len(placed))
    frames = find_frames(builder.current.keeping(marks), budget)
    builder.add(frames, Aim("block", points=tuple(placed)))
    builder.add(Subgroup(space, space.chain.generators[:0], budget), Aim("goal"))
    return frames, tuple(builder.stages)


def enumerated(space, is_allowed=lambda element: True):
    """The distance of every element that moves reach without leaving the allowed ones."""
    moves, start = space.alphabet.perms[: space.alphabet.real], arrays.identity(space.size)
    known, layer = {start.tobytes(): 0}, [start]
    for element in layer:
        for child in moves[:, element]:
            if child.tobytes() not in known and is_allowed(child):
                known[child.tobytes()] = known[element.tobytes()] + 1
                layer.append(child)
    return known


def test_a_stage_with_frames_finds_the_shortest_way_that_keeps_the_block_whole():
    space = space_of(puzzledsl.load("topspin", params={"n": 10}))
    block = list(range(3))
    frames, (_, stage) = two_stages(space, block)
    assert frames.lacks_parity  # an odd permutation needs a token to go round the track
    assert frames.group.states == 2520

    def is_in_a_frame(element):
        is_whole = (np.diff(element[block].astype(int)) % 10 == 1).all()
        return is_whole and element[0] in (0, 4, 5, 6, 7)  # at home, or off the turntable

    known, rng = enumerated(space, is_in_a_frame), np.random.default_rng(0)
    for _ in range(30):
        element = frames.group.chain.random(rng)
        search = checks.search_from(stage, element[None], 1)
        while not search.good:
            search.advance(1000, Budget())
        word = search.word(0)
        assert len(word) == known[element.tobytes()]
        assert space.alphabet.perm(word)[element].tolist() == list(range(space.size))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("batch", [3, 50_000])
def test_two_stages_that_run_to_their_end_give_a_shortest_answer(monkeypatch, threads, batch):
    tune(monkeypatch, BATCH_ENDS=batch)
    budget = Budget(threads=threads)
    space = space_of(puzzledsl.load("cube2", moves="U,R"))
    builder = Builder(space, arrays.identity(space.size)[None], 10**6, budget)
    squares = np.array([perm[perm] for perm in space.alphabet.perms])
    builder.add(Subgroup(space, np.vstack([squares, space.alphabet.perms[:1]]), budget), Aim())
    builder.add(Subgroup(space, squares[:0], budget), Aim())
    assert len(builder.stages) == 2
    known, rng = enumerated(space), np.random.default_rng(1)
    for is_free in (False, True):  # one view, whose tree the threads share; and pre-moves
        method = StageAlgorithm((Route(tuple(builder.stages), no_symmetries(space), is_free),))
        for _ in range(4):
            element = space.alphabet.perm(rng.integers(space.alphabet.real, size=14))
            task = Task.of_element(space, element, budget)
            word = method.attempt(task, budget.share(1, 1000), UNBEATEN).word
            assert space.alphabet.perm(word)[element].tolist() == list(range(space.size))
            assert len(word) == known[element.tobytes()]


def test_a_pass_drops_ends_that_fail_the_membership_test_and_goes_on():
    budget = Budget()
    space = space_of(puzzledsl.load("cube2", moves="U,R"))
    builder = Builder(space, arrays.identity(space.size)[None], 10**6, budget)
    builder.add(Subgroup(space, space.alphabet.perms[:1], budget), Aim())
    # The tables let in all four turns of one face. The only stage has room for one end at a time.
    goal = Subgroup(space, space.chain.generators[:0], budget)
    stage = replace(builder.stages[0], membership=goal.membership)
    method = StageAlgorithm((Route((stage,), no_symmetries(space), free=False),))
    rng, dropped = np.random.default_rng(0), 0
    for _ in range(5):
        element = space.chain.random(rng)
        first = checks.search_from(stage, element[None], 1)
        while not first.is_full:
            first.advance(1000, budget)
        dropped += not first.good
        task = Task.of_element(space, element, budget)
        word = method.attempt(task, budget.share(1, 5), UNBEATEN).word
        assert space.alphabet.perm(word)[element].tolist() == list(range(space.size))
    assert dropped


def test_portions_together_list_every_end():
    space = space_of(puzzledsl.load("topspin", params={"n": 10}))
    _, (stage, _) = two_stages(space, [0, 1, 2])
    element, marks = space.chain.random(np.random.default_rng(2)), arrays.colour_keys(space.goal)

    def ends(portion):
        search = StageSearch((stage,), first_frontier(stage, element[None]), 10**5, marks, portion)
        last = search.bound + 3
        while search.bound <= last:
            search.advance(1000, Budget())
        return {end.tobytes() for end in search.ends.element[: search.found]}

    parts, whole = [ends(Portion(n, 3)) for n in range(3)], ends(Portion())
    assert set().union(*parts) == whole
    assert max(map(len, parts)) < len(whole)


def test_the_stage_of_the_shape_settles_a_parity_in_the_fewest_moves():
    space, budget = space_of(puzzledsl.load("square1")), Budget()
    builder = Builder(space, arrays.identity(space.size)[None], 10**6, budget)
    frames = builder.frames_of(builder.current)
    builder.add_shape_stage(frames)
    (stage,), rng = builder.stages, np.random.default_rng(3)
    assert stage.index == 2 * space.graph.size
    for _ in range(10):
        shape, element = space.random_position(rng)
        values = stage.shape_values(space, shape, element[None])
        starts = first_frontier(stage, element[None], values)
        search = StageSearch((stage,), starts, 1, arrays.colour_keys(space.goal))
        while not search.good:
            search.advance(1000, budget)
        word = search.word(0)
        assert len(word) == starts.least[0] >= space.graph.depth[shape]
        assert frames.group.chain.contains(space.alphabet.perm(word)[element][None])[0]


@pytest.mark.parametrize("seed", range(3))
def test_frames_are_found_in_a_disguised_puzzle_and_survive_a_file(monkeypatch, tmp_path, seed):
    tune(monkeypatch, TABLE_ENTRIES=200_000)
    tune(monkeypatch, SCORED_POWER=0)  # no beams
    puzzle = renamed(puzzledsl.load("topspin", params={"n": 14}), seed)
    puzzledsl.compile(puzzle, method="stages").save(tmp_path / "p.solver")
    solver = puzzledsl.Solver.load(tmp_path / "p.solver")
    stages = algorithm_of(solver, "improve").routes[0].stages
    assert any(len(stage.tables.row_start) - 1 > len(stage.coordinates) for stage in stages)
    for state in puzzledsl.scramble(puzzle, 3, seed=seed):
        assert len(solver.solve(state, steps=True)) < 50

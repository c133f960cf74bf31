import random
from xml.etree import ElementTree

import pytest

from puzzledsl import draw
from puzzledsl.loading import bundled_names, load
from puzzledsl.model.puzzle import State


@pytest.mark.parametrize("name", bundled_names())
def test_a_scrambled_puzzle_does_not_look_solved(name):
    puzzle, rng = load(name), random.Random(1)
    cells = puzzle.origin
    for move in rng.choices(puzzle.moves, k=200):
        after = puzzle.player.step(cells, move)
        if after and after != puzzle.home:
            cells = after
    state = State(puzzle, cells)
    assert len(ElementTree.fromstring(draw.svg(state)).findall("{*}path")) > 1
    assert draw.svg(state) != draw.svg(puzzle.goal)
    for colour in (False, True):
        assert draw.terminal(state, colour=colour) != draw.terminal(puzzle.goal, colour=colour)

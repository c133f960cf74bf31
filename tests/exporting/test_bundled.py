"""Every bundled puzzle is exported to both languages, and held against the product."""

import pytest
from exporting.running import BOTH, started

import puzzledsl
from puzzledsl.loading import bundled_names

SIZE = 2_000_000
QUICK = ["bridge", "hanoi", "lights_out", "rings", "rush_hour", "think_a_dot"]
NAMES = [
    pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in bundled_names()
]
# The answers of these are as cheap as the product's proved ones.
SHORTEST = {"bridge", "cube2", "eight", "lights_out", "rings", "rush_hour", "skewb", "think_a_dot"}


def cost_of(puzzle, moves):
    costs = {move.name: move.cost for move in puzzle.moves}
    return sum(costs[name] for name in moves)


@BOTH
@pytest.mark.parametrize("name", NAMES)
def test_a_bundled_puzzle_is_exported_and_agrees_with_the_product(name, language, tmp_path):
    puzzle = puzzledsl.load(name)
    text = puzzledsl.export(puzzle, language=language, size=SIZE)
    assert len(text.encode()) <= SIZE

    states = [puzzle.start] if puzzle.start else puzzledsl.scramble(puzzle, 3, seed=1)
    product = puzzledsl.compile(puzzle, cache=True) if name in SHORTEST else None
    with started(language, text, tmp_path) as module:
        for state in states:
            # A game's export takes a level for a state, and `apply` begins at the file's own.
            written = module.apply([]) if puzzle.has_levels else str(state)
            moves = module.solve(written)
            assert puzzle.is_solved(puzzle.apply(moves, state))
            if not puzzle.has_levels:
                halfway = moves[: len(moves) // 2]
                assert module.apply(halfway, written) == str(puzzle.apply(halfway, state))
            if product:
                assert cost_of(puzzle, moves) == product.solve(state, optimal=True).cost

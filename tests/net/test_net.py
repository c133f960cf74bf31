"""Every claim against Dijkstra's algorithm, on small puzzles whose features are drawn together.

The long run is `PUZZLEDSL_NET_SEEDS=100..3000 pytest tests/net -m slow -n0 -s`.
"""

import os
from itertools import combinations

import pytest
from net.drawing import draw_sketch, features_of
from net.games import FEATURES, draw_game
from net.routes import LEVEL_ROUTES, ROUTES
from net.trial import Tally, try_level, try_seed

QUICK_SEEDS = range(63)
QUICK_LEVELS = [*range(20), 21, 29]  # The last two cannot be solved.

# No file can have these together.
APART = [
    {"partial goal", "conditional goal"},
    {"rotations", "conditional goal"},
    {"regrips", "conditional goal"},
    {"regrips", "conditions"},
    {"regrips", "bonds"},
    {"regrips", "repeats"},
    {"bonds", "repeats"},
    {"regrips", "forbidden positions"},
]


def tried(seeds, most_cuts, trial=try_seed):
    """What was tried. It goes on after a failure, so that one run shows every kind of them."""
    tally, failures = Tally(), []
    for seed in seeds:
        try:
            tally.add(trial(seed, most_cuts))
        except Exception as error:
            error.add_note(f"seed {seed}")
            failures.append(error)
    print(tally)
    if failures:
        raise ExceptionGroup(f"{len(failures)} of {len(seeds)} puzzles failed", failures)
    return tally


def test_every_claim_is_true_on_every_route():
    tally = tried(QUICK_SEEDS, most_cuts=4)
    assert ROUTES - set(tally.routes) == set()
    assert {"look-up", "beam on the rules", "full search", "invariants"} <= tally.with_repeats
    assert set(tally.outcomes) == {"optimal", "answer", "listed", "unsolvable", "out of budget"}
    assert tally.cuts > 10 * tally.puzzles


def test_every_claim_on_a_level_is_true():
    assert set().union(*(draw_game(seed).features for seed in QUICK_LEVELS)) == FEATURES
    tally = tried(QUICK_LEVELS, 3, try_level)
    assert LEVEL_ROUTES - set(tally.routes) == set()
    assert {"look-up", "brief search", "full search"} <= tally.with_repeats
    assert set(tally.outcomes) == {"optimal", "answer", "listed", "unsolvable", "out of budget"}


def test_a_claim_on_a_level_is_true_wherever_the_time_ends():
    assert tried([2], 200, try_level).cuts > 100


def test_every_two_features_are_drawn_together():
    drawn = [features_of(draw_sketch(seed)) for seed in range(1000)]
    pairs = map(set, combinations(set().union(*drawn), 2))
    missing = [pair for pair in pairs if not any(pair <= features for features in drawn)]
    assert sorted(map(sorted, missing)) == sorted(map(sorted, APART))


@pytest.mark.slow
@pytest.mark.parametrize("trial", [try_seed, try_level])
def test_the_long_run(trial):
    first, stop = map(int, os.environ.get("PUZZLEDSL_NET_SEEDS", "100..300").split(".."))
    assert tried(range(first, stop), 200, trial).puzzles == stop - first

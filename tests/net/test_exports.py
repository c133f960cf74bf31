"""Exports as the planner makes them, against the model of each small puzzle."""

import os
import random
from collections import Counter

import pytest
from exporting.running import BOTH, Refusal, started
from net import routes
from net.claims import cost_of, played
from net.drawing import draw_sketch
from net.writing import puzzle_text, state_text

import puzzledsl
from puzzledsl import PuzzleError
from puzzledsl.contract import Recipe
from puzzledsl.planning.exports import Request, exported
from puzzledsl.runtime.budget import Budget

QUICK_SEEDS = range(6)
OTHER_METHODS = ["stages", "macro", "cycles"]
STATES = 5  # So many solvable states are tried, and as many of any kind.


def outcome_of(sketch, module, state, is_shortest):
    """Its name, once it has proved true."""
    distance = sketch.distances.get(state)
    try:
        moves = module.solve(state_text(state), 0.01)
    except Refusal as refusal:
        assert refusal.kind != "ValueError", refusal
        assert distance is None, refusal  # So small a puzzle leaves no excuse for OutOfTime.
        return refusal.kind
    assert sketch.is_solved(played(sketch, state, moves)), moves
    assert cost_of(sketch, moves) == distance or not is_shortest, moves
    return "answer"


def try_export(seed, language, folder):
    """The methods that were chosen, and the outcomes."""
    sketch, rng = draw_sketch(seed), random.Random(f"export {seed}")
    puzzle = puzzledsl.parse(puzzle_text(sketch))
    request = Request.of(language, "1M", 0.1, 0.01)
    with pytest.MonkeyPatch.context() as patch:
        if rng.random() < 0.5:
            routes.as_if_large(patch, rng)
        for method in ("auto", OTHER_METHODS[seed % len(OTHER_METHODS)]):
            try:
                export = exported(puzzle, Recipe(method), request, None, Budget.of(threads=1))
            except PuzzleError:
                assert method != "auto"
                continue
            yield export.summary.method
            is_shortest = "in tables of distances" in export.summary.why
            with started(language, export.text, folder) as module:
                for states in (sketch.solvable, sketch.typable):
                    for state in rng.sample(states, min(STATES, len(states))):
                        yield outcome_of(sketch, module, state, is_shortest)


def tried(seeds, language, folder):
    tally, failures = Counter(), []
    for seed in seeds:
        try:
            tally.update(try_export(seed, language, folder))
        except Exception as error:
            error.add_note(f"seed {seed}\n{puzzle_text(draw_sketch(seed))}")
            failures.append(error)
    print(tally)
    if failures:
        raise ExceptionGroup(f"{len(failures)} of {len(seeds)} puzzles failed", failures)
    return tally


@BOTH
def test_every_claim_of_an_export_is_true(language, tmp_path):
    assert {"optimal", "macro", "answer", "Unsolvable"} <= set(
        tried(QUICK_SEEDS, language, tmp_path)
    )


@pytest.mark.slow
@BOTH
def test_the_long_run_of_exports(language, tmp_path):
    first, stop = map(int, os.environ.get("PUZZLEDSL_NET_SEEDS", "100..300").split(".."))
    assert tried(range(first, stop), language, tmp_path)["answer"]

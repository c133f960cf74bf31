"""Exported tables, macros, equations and searches, against the model of tests/net."""

import os
import random
from collections import Counter
from contextlib import suppress

import pytest
from exporting.running import BOTH, started
from exporting.steps import module_text, outcome, steps_of
from net.drawing import draw_sketch
from net.writing import puzzle_text, state_text

import puzzledsl
from puzzledsl.methods.exhaustive.steps import FullSearch
from puzzledsl.methods.linear import LinearAlgebra
from puzzledsl.methods.on_rules import LookUp
from puzzledsl.methods.optimal.steps import Glance
from puzzledsl.methods.serial.algorithm import SerialMacros

ALGORITHMS = [LookUp, SerialMacros, LinearAlgebra, Glance, FullSearch]
QUICK_SEEDS = range(14)


def cost_in_model(sketch, state, names):
    options = [sketch.option(name) for name in names]
    for option in options:
        state = sketch.step(state, option)
    assert sketch.is_solved(state)
    return sum(move.cost for move, _ in options)


def try_step(kind, step, sketch, module, rng):
    """The kinds of outcome that it had."""
    states = rng.sample(sketch.typable, min(6, len(sketch.typable)))
    states += rng.sample(sketch.solvable, min(6, len(sketch.solvable)))
    is_shortest = step.prepared().is_shortest()
    for state in states:
        found, distance = outcome(module, state_text(state)), sketch.distances.get(state)
        if found == "Unsolvable":
            assert distance is None, state
        elif found == "OutOfTime":
            may_not_know = kind is LookUp and not step.is_complete
            assert may_not_know or kind in (SerialMacros, Glance), state
            assert may_not_know or distance is None or not is_shortest, state
        else:
            assert isinstance(found, list), (found, state)
            cost = cost_in_model(sketch, state, found)
            assert cost == distance or not is_shortest, state
            found = "shortest" if is_shortest else "answer"
        yield kind, found


def tried(seeds, language, folder):
    tally = Counter()
    for seed in seeds:
        sketch, rng = draw_sketch(seed), random.Random(seed)
        puzzle, steps = puzzledsl.parse(puzzle_text(sketch)), {}
        for method in ("auto", "macro", "linear"):
            with suppress(puzzledsl.PuzzleError):
                solver = puzzledsl.compile(puzzle, method=method, threads=1)
                pairs = zip(ALGORITHMS, steps_of(solver, ALGORITHMS, language), strict=True)
                steps = {kind: step for kind, step in pairs if step} | steps
        for kind, step in steps.items():
            with started(language, module_text(puzzle, [step], language), folder) as module:
                try:
                    tally.update(try_step(kind, step, sketch, module, rng))
                except AssertionError as error:
                    error.add_note(f"{kind.__name__} on seed {seed}\n{puzzle_text(sketch)}")
                    raise
    print({(kind.__name__, found): count for (kind, found), count in tally.items()})
    return tally


def test_every_answer_and_refusal_is_true(tmp_path):
    tally = tried(QUICK_SEEDS, "python", tmp_path)
    for kind in (LookUp, LinearAlgebra, Glance, FullSearch):
        assert tally[kind, "shortest"] and tally[kind, "Unsolvable"]


@pytest.mark.slow
@BOTH
def test_the_long_run(language, tmp_path):
    first, stop = map(int, os.environ.get("PUZZLEDSL_NET_SEEDS", "100..300").split(".."))
    assert tried(range(first, stop), language, tmp_path)

"""Lengths and optimal-search times on bundled puzzles alone, beside another checkout if given.

Both get the same states. Nothing else is needed, so it runs in any clone.
"""

import argparse
import compileall
import json
import os
import random
import statistics
import tempfile
from pathlib import Path

from harness import COMMAND, heading, is_chosen, row, run

import puzzledsl

HERE = Path(__file__).parents[1]

# puzzle, parameters, further flags, seconds for each state, states
LENGTHS = [
    ("cube3", {}, "", 0.01, 200),
    ("cube3", {}, "", 0.1, 60),
    ("cube3", {}, "--metric quarter", 0.1, 60),
    ("cube3", {}, "--method thistlethwaite", 0.01, 200),
    ("cube3", {}, "--method petrus", 0.1, 60),
    ("cube3", {}, "--method macro", None, 200),
    ("cube2", {}, "", None, 100),
    ("cube", {"n": 4}, "", 0.5, 30),
    ("cube", {"n": 5}, "", 0.5, 24),
    ("cube", {"n": 7}, "", 0.5, 16),
    ("megaminx", {}, "", 0.5, 30),
    ("pyraminx", {}, "", 0.01, 100),
    ("skewb", {}, "", 0.01, 100),
    ("square1", {}, "", 0.1, 80),
    ("topspin", {}, "", 0.1, 80),
    ("loopover", {}, "", 0.1, 60),
    ("pancakes", {"n": 20}, "", 0.1, 60),
    ("burnt_pancakes", {"n": 12}, "", 0.05, 60),
    ("fifteen", {}, "", 0.05, 60),
    ("sliding", {"rows": 5, "cols": 5}, "", 0.2, 30),
    ("lights_out", {}, "", 0.02, 60),
    ("hanoi", {"n": 10}, "", None, 60),
    ("think_a_dot", {}, "", None, 60),
]
# puzzle, parameters, moves in a scramble (None: a random state), states
OPTIMAL = [
    ("cube3", {}, 13, 8),
    ("megaminx", {}, 9, 8),
    ("square1", {}, 80, 8),
    ("fifteen", {}, None, 40),
    ("pancakes", {"n": 13}, None, 8),
    ("hanoi", {"n": 12}, None, 8),
]


def states_of(puzzle, moves, count):
    """Uniformly random ones, or the ends of walks in which no step undoes or continues the last."""
    if moves is None:
        return [str(state) for state in puzzledsl.scramble(puzzle, count, seed=0)]
    rng, states = random.Random(0), []
    for _ in range(count):
        cells, near = puzzle.home, set()
        for _ in range(moves):
            options = [after for move in puzzle.moves if (after := puzzle.player.step(cells, move))]
            onward = [after for after in options if after not in near]
            cells, near = rng.choice(onward), {cells, *options}
        states.append(str(puzzledsl.State(puzzle, cells)))
    return states


class Checkout:
    """One version's command line, with a cache of its own."""

    def __init__(self, path, folder):
        self._path, self.cache = path.resolve(), folder / "cache"
        self._solver = folder / "p.solver"
        self._compiled = None
        folder.mkdir()
        compileall.compile_dir(self._path / "puzzledsl", quiet=1)  # as an installation has it

    def run(self, *arguments):
        os.environ["PUZZLEDSL_CACHE"] = str(self.cache)
        os.chdir(self._path)  # `python -m` looks here first
        return run(*COMMAND, *arguments)

    def solve(self, source, batch, *flags):
        if source != self._compiled:
            self.run("compile", *source, "-o", self._solver)
            self._compiled = source
        return self.run("solve", self._solver, "--batch", batch, "--json", *flags)


def prepared(name, params, moves, count, folder):
    puzzle = puzzledsl.load(name, params=params)
    states, batch = states_of(puzzle, moves, count), folder / "states.jsonl"
    batch.write_text("".join(json.dumps({"state": state}) + "\n" for state in states))
    return puzzle, states, batch


def replayed_lengths(puzzle, states, records):
    for state, record in zip(states, records, strict=True):
        if not puzzle.is_solved(puzzle.apply(record["moves"], state)):
            raise RuntimeError("an answer does not reach the goal")
    return [record["length"] for record in records]


def source_of(name, params, flags):
    return [name, *(f"-D{key}={value}" for key, value in params.items()), *flags.split()]


def ratio(figures):
    return [f"{figures[0] / figures[1]:.3f}"] if len(figures) > 1 else []


def lengths(checkouts, folder, options):
    others = ["The other's", "Longest", "Ratio"] * (len(checkouts) > 1)
    heading("Puzzle", "Seconds each", "States", "Mean", "Longest", *others)
    for name, params, flags, seconds, count in LENGTHS:
        source = source_of(name, params, flags)
        if not is_chosen(" ".join(source), options):
            continue
        puzzle, states, batch = prepared(name, params, None, count, folder)
        timed, means, cells = ("--time", seconds) if seconds else (), [], []
        for checkout in checkouts:
            found = replayed_lengths(puzzle, states, checkout.solve(source, batch, *timed).records)
            means.append(statistics.fmean(found))
            cells += [f"{means[-1]:.2f}", max(found)]
        row(" ".join(source), seconds or "usual", count, *cells, *ratio(means))


def optimal(checkouts, folder, options):
    others = ["The other's", "Ratio"] * (len(checkouts) > 1)
    heading("Optimal set", "States", "Mean", "Seconds", *others)
    for name, params, moves, count in OPTIMAL:
        source = source_of(name, params, "--method optimal")
        if not is_chosen(" ".join(source), options):
            continue
        puzzle, states, batch = prepared(name, params, moves, count, folder)
        seconds, found = [], []
        for checkout in checkouts:  # the first run may compile kernels
            runs = [checkout.solve(source, batch, "--optimal") for _ in range(3)]
            seconds.append(min(each.seconds for each in runs))
            found.append(replayed_lengths(puzzle, states, runs[0].records))
        if found[0] != found[-1]:
            raise RuntimeError(f"{name}: the shortest lengths differ: {found}")
        figures = (f"{each:.2f}" for each in seconds)
        mean = f"{statistics.fmean(found[0]):.2f}"
        row(" ".join(source[:-2]), count, mean, *figures, *ratio(seconds))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another commit")
    parser.add_argument("--only", default="", help="only the rows whose names contain one of a,b,c")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [HERE, options.beside] if options.beside else [HERE]
        checkouts = [Checkout(path, folder / str(number)) for number, path in enumerate(paths)]
        lengths(checkouts, folder, options)
        print()
        optimal(checkouts, folder, options)


if __name__ == "__main__":
    main()

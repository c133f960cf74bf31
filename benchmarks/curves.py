"""Plot mean length against the time for a state, for four bundled puzzles. Needs matplotlib."""

import argparse
import statistics
from pathlib import Path

import matplotlib.pyplot as plt
from harness import heading, row

import puzzledsl

PUZZLES = {
    "3x3x3": ("cube3", {}),
    "4x4x4": ("cube", {"n": 4}),
    "megaminx": ("megaminx", {}),
    "7x7x7": ("cube", {"n": 7}),
}
SECONDS = 0.1, 0.3, 1, 3


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--states", type=int, default=10)
    options = parser.parse_args()
    figure, axes = plt.subplots(figsize=(6, 3.6), layout="constrained")
    heading("Puzzle", *(f"{seconds} s" for seconds in SECONDS))
    for title, (name, params) in PUZZLES.items():
        puzzle = puzzledsl.load(name, params=params)
        solver = puzzledsl.compile(puzzle)
        first, *states = puzzledsl.scramble(puzzle, 1 + options.states, seed=0)
        solver.solve(first)  # loads the kernels
        means = [statistics.fmean(len(solver.solve(s, time=t)) for s in states) for t in SECONDS]
        row(title, *(f"{mean:.1f}" for mean in means))
        label = f"{title}: {means[0]:.1f} to {means[-1]:.1f} moves"
        axes.plot(SECONDS, [mean / means[-1] for mean in means], marker="o", label=label)
    axes.set(
        xscale="log", xlabel="seconds for a state", ylabel=f"length, over that at {SECONDS[-1]} s"
    )
    axes.set_xticks(SECONDS, map(str, SECONDS))
    axes.legend()
    figure.savefig(options.picture, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main()

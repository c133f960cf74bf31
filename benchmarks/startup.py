"""The README's cube command, and batches for a macro solver, beside another checkout if given."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

from bundled import HERE, Checkout
from harness import heading, row

SCRAMBLE = "D2 F' U L2 B R' D F2 U' R2 B' L D2 R F U2 B2 L' D' F"
MOVES = [face + amount for face in "URFDLB" for amount in ("", "2", "'")]


def start_up(checkout):
    first, *later = (checkout.run("solve", "cube3", "--scramble", SCRAMBLE) for _ in range(8))
    size = sum(path.stat().st_size for path in checkout.cache.rglob("*") if path.is_file())
    return {
        "the cube with an empty cache, seconds": first.seconds,
        "and afterwards": statistics.median(run.seconds for run in later),
        "its cache, MB": size / 1e6,
    }


def batches(checkout, folder, counts):
    """Rates are of the whole process."""
    figures, rng, source = {}, random.Random(0), ["cube3", "--method", "macro"]
    for count in counts:
        batch = folder / "scrambles.txt"
        batch.write_text("".join(" ".join(rng.choices(MOVES, k=25)) + "\n" for _ in range(count)))
        runs = [checkout.solve(source, batch) for _ in range(3)]
        if runs[0].output.count('"moves"') != count:
            raise RuntimeError("some scrambles have no answer")
        figures[f"{count:,} scrambles, a second"] = count / min(run.seconds for run in runs)
        figures[f"{count:,} scrambles, peak MB less their text"] = (
            runs[-1].megabytes - batch.stat().st_size / 2**20
        )
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another commit")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = Checkout(HERE, folder / "ours")
        other = options.beside and Checkout(options.beside, folder / "other")
        mine, theirs = start_up(ours), start_up(other) if other else {}
        mine |= batches(ours, folder, (10_000, 100_000))
        theirs |= batches(other, folder, (10_000,)) if other else {}
    heading("Work", "This checkout", "The other", "Ratio")
    for work, figure in mine.items():
        known = (f"{theirs[work]:,.2f}", f"{figure / theirs[work]:.2f}") if work in theirs else ()
        row(work, f"{figure:,.2f}", *(known or ("", "")))


if __name__ == "__main__":
    main()

"""The listed cases of Santa 2023, beside the best known lengths."""

import json
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import harness
from harness import row


def compiled(path, folder):
    """The solver and its compile's figures, which an earlier run may have left in the folder."""
    solver, figures = (Path(folder, path.stem + suffix) for suffix in (".solver", ".run"))
    if not figures.exists():
        run = harness.compile_to(solver, path, ("--memory", "4G", "--threads", "1"))
        figures.write_text(json.dumps(asdict(run)))
    return solver, harness.Run(**json.loads(figures.read_text()))


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("--time", default="2", help="for each case")
    parser.add_argument("--cases", type=int, help="at most, from each file")
    parser.add_argument("--keep", type=Path, help="a folder for the solvers, to use them again")
    options = parser.parse_args()
    referee = harness.load_referee(options.shared)
    paths = sorted((options.shared / "data" / "santa").glob("*.json"))
    paths = [path for path in paths if harness.is_chosen(path.stem, options)]
    ours, known = [], []
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(exist_ok=True)
        # A solver does not depend on the load, so they are compiled side by side. Solves are not.
        with ThreadPoolExecutor(2) as pool:
            solvers = list(pool.map(lambda path: compiled(path, folder), paths))
        harness.heading("Puzzle", "Method", "Compile s", "Cases", "Mean", "Best known", "Ratio")
        for path, made in zip(paths, solvers, strict=True):
            listed = harness.listed_states(referee, path.with_suffix(".tsv"))
            states, best = (column[: options.cases] for column in listed)
            result = harness.solve(referee, path, made, states, ("--time", options.time))
            means = f"{result.mean:,.1f}", f"{statistics.fmean(best):,.1f}"
            ratio = f"{sum(result.lengths) / sum(best):.2f}"
            row(path.stem, result.method, f"{result.compile.seconds:.0f}", len(best), *means, ratio)
            ours += result.lengths
            known += best
    print(f"\n{len(ours)} cases: {sum(ours):,} moves")
    print(f"{sum(ours) / sum(known):.3f} times the best known, {sum(known):,}")


if __name__ == "__main__":
    main()

"""Compile every outside puzzle but Santa's with default options, and solve random states."""

import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import harness
from harness import COMMAND, row

TITLES = "Puzzle,States,Method,Compile s,Peak MB,Solve s,Mean,Peer,Replayed by"
PATTERNS = (
    "twsearch/*.tws",
    "twsearch/rotations/*.tws",
    "ksolve/*.def",
    "kpuzzle/*.kpuzzle.json",
    "kpuzzle/*.def.json",
    "gap/*.gap",
)


def reference_orders(data):
    lines = (data / "twsearch" / "orders.tsv").read_text().splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {f"twsearch/{name}.tws": None if gap == "-" else float(gap) for name, _, _, gap in rows}


def one_row(path, data, referee, options):
    """The cells of a puzzle's row, and what is wrong with it."""
    name = path.relative_to(data).as_posix()
    gap = reference_orders(data).get(name)
    peer = f"GAP {gap:,.0f}" if gap else ""
    try:
        states = harness.random_states(referee, path, options.states)
        count = harness.run(*COMMAND, "info", path, "--json").records[0]["states"]
        result = harness.measure(referee, path, states, solve_flags=("--time", options.time))
    except (RuntimeError, ValueError) as error:
        return (name, "failed"), f"{name}: {error}"
    too_long = gap and gap > 150 and result.mean > gap / 2
    compiling = f"{result.compile.seconds:.0f}", f"{result.compile.megabytes:.0f}"
    solving = f"{statistics.median(result.seconds):.2f}", f"{result.mean:,.1f}"
    cells = name, harness.scientific(count), result.method, *compiling, *solving, peer, result.judge
    fault = f"{name}: more than half of GAP's length" if too_long else None
    return cells, fault


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("--states", type=int, default=3)
    parser.add_argument("--time", default="0.5", help="for each random state")
    parser.add_argument("--jobs", type=int, default=1, help="puzzles at a time, sharing the cores")
    options = parser.parse_args()
    data, referee = options.shared / "data", harness.load_referee(options.shared)
    paths = [path for pattern in PATTERNS for path in sorted(data.glob(pattern))]
    paths = [p for p in paths if harness.is_chosen(p.relative_to(data).as_posix(), options)]
    faults = []
    harness.heading(*TITLES.split(","))
    with ThreadPoolExecutor(options.jobs) as pool:
        for cells, fault in pool.map(lambda p: one_row(p, data, referee, options), paths):
            row(*cells)
            faults += [fault] if fault else []
    print(*faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())

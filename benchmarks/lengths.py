"""Mean solution lengths at a fixed time for each state."""

import statistics
import tempfile
import time
from pathlib import Path

import harness
from harness import row
from renaming import renamed

import puzzledsl

LARGE = ("--memory", "4G")
# name, puzzle, compile flags, seconds for each state, random states or a table of them, target
ROWS = [
    ("cube3 kociemba", "cube3", ("--method", "kociemba"), 0.01, 500, 20.7),
    ("cube3 thistlethwaite", "cube3", ("--method", "thistlethwaite"), 0.01, 200, 33),
    ("cube3 petrus", "cube3", ("--method", "petrus"), 1, 10, 45),
    ("cube3 evolve", "cube3", ("--method", "evolve"), 10, 5, 50),
    ("3x3x3.tws", "twsearch/3x3x3.tws", (), 0.1, 100, 18.7),
    ("4x4x4.tws", "twsearch/4x4x4.tws", LARGE, 1, 20, ""),
    ("4x4x4obtm.tws", "twsearch/4x4x4obtm.tws", LARGE, 1, 20, 46),
    ("5x5x5obtm.tws", "twsearch/5x5x5obtm.tws", LARGE, 2, 20, 80),
    ("7x7x7obtm.tws", "twsearch/7x7x7obtm.tws", LARGE, 2, 20, 260),
    ("megaminx.tws", "twsearch/megaminx.tws", LARGE, 1, 20, 85),
    ("kilominx.tws", "twsearch/kilominx.tws", (), 1, 10, 32),
    ("FTO.tws", "twsearch/FTO.tws", LARGE, 1, 20, 26),
    ("helicopter.tws", "twsearch/helicopter.tws", (), 1, 10, 40),
    ("topspin.tws", "twsearch/topspin.tws", LARGE, 1, 20, 40),
    ("square1", "square1", LARGE, 1, 20, 27),
    ("cube3_quarter", "optimal/cube3_quarter.json", LARGE, 1, "cube3_quarter", 23.6),
    ("sliding 4x4", "fifteen", (), 1, "sliding_4x4", "1.05 × optimal"),
    ("sliding 5x5", "sliding 5", (), 1, "sliding_5x5", "1.25 × optimal"),
]


def source_of(name, data, folder, disguise):
    if name.startswith("sliding"):
        size = int(name.split()[1])
        puzzle, suffix = puzzledsl.load("sliding", params={"rows": size, "cols": size}), "puzzle"
    elif "/" not in name:
        return name
    elif disguise is None or not name.endswith(".tws"):
        return data / name
    else:
        puzzle, suffix = renamed(puzzledsl.load(data / name), disguise), "tws"
    path = Path(folder, f"p.{suffix}")
    path.write_text(puzzledsl.convert(puzzle, suffix))
    return path


def peer_kociemba(states):
    """The PyPI package `kociemba` on the same states, if it is installed."""
    try:
        import kociemba
    except ImportError:
        return ""
    cube = puzzledsl.load("cube3")
    texts = [harness.facelets(cube, state) for state in states]
    kociemba.solve(texts[0])
    start = time.perf_counter()
    mean = statistics.fmean(len(kociemba.solve(text).split()) for text in texts)
    return f"PyPI kociemba {mean:.2f} in {(time.perf_counter() - start) / len(texts) * 1000:.0f} ms"


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument(
        "--disguise", type=int, help="rename and reorder the .tws files, by this seed"
    )
    parser.add_argument("--cases", type=int, default=100, help="at most, from a table of states")
    options = parser.parse_args()
    data, referee = options.shared / "data", harness.load_referee(options.shared)
    harness.heading(
        "Puzzle", "Seconds each", "States", "Mean", "Target", "Compile s", "Peak MB", "Peer"
    )
    for name, puzzle, flags, seconds, cases, target in ROWS:
        if not harness.is_chosen(name, options):
            continue
        with tempfile.TemporaryDirectory() as folder:
            source, peer = source_of(puzzle, data, folder, options.disguise), ""
            if isinstance(cases, int):
                states = harness.random_states(referee, source, cases)
            else:
                listed = harness.listed_states(referee, data / "optimal" / f"{cases}.tsv")
                states, best = (column[: options.cases] for column in listed)
            result = harness.measure(referee, source, states, flags, ("--time", seconds))
        if "kociemba" in flags:
            peer = peer_kociemba(states)
        elif not isinstance(cases, int):
            peer = (
                f"optimal {statistics.fmean(best):.2f}: {sum(result.lengths) / sum(best):.3f} times"
            )
        taken = f"{statistics.median(result.seconds):.3g}", len(states), f"{result.mean:.2f}"
        row(
            name,
            *taken,
            target,
            f"{result.compile.seconds:.0f}",
            f"{result.compile.megabytes:.0f}",
            peer,
        )


if __name__ == "__main__":
    main()

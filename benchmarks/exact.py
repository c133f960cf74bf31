"""Optimal solving, God's algorithm and group orders, side by side with twsearch.

Both get 2 threads and 2 GB, start cold, and count their table building.
"""

import re
import statistics
import time
from dataclasses import replace
from pathlib import Path

import harness
from harness import COMMAND, compare, run

import puzzledsl

SETS = ("3x3x3", "FTO", "kilominx", "helicopter", "lo44", "m24conway", "skewb")
OURS, THEIRS = ("--threads", 2, "--memory", "2G"), ("--nowrite", "-t", 2, "-M", 2048)


def optimal(name, data, referee, twsearch):
    puzzle, scrambles = data / "twsearch" / f"{name}.tws", data / "optimal" / f"{name}.scr"
    states, best = harness.listed_states(referee, scrambles.with_suffix(".tsv"))
    with harness.without_tables():
        ours = run(*COMMAND, "solve", puzzle, "--batch", scrambles, "--optimal", "--json", *OURS)
    model = referee.read(puzzle)
    verdict = referee.judge(model, states, {"answers": ours.records, "compile_s": 0, "solve_s": 0})
    if [record["length"] for record in ours.records] != best or verdict["solved"] != len(states):
        raise RuntimeError(f"{name}: an answer is wrong, or not the shortest")
    compare(f"optimal {name}", ours.seconds, run(twsearch, *THEIRS, puzzle, scrambles).seconds)


def distances(name, data, twsearch):
    puzzle = data / "twsearch" / f"{name}.tws"
    ours, theirs = (
        run(*COMMAND, "distances", puzzle, "--json", *OURS),
        run(twsearch, *THEIRS, "-g", puzzle),
    )
    counts = [int(n) for n in re.findall(r"^Dist \d+ cnt (\d+)", theirs.output, re.M) if int(n)]
    if ours.records[0]["counts"] != counts:
        raise RuntimeError(f"{name}: {ours.records[0]['counts']} differs from {counts}")
    compare(f"distances {name}", ours.seconds, theirs.seconds)


def group_order(path):
    """With all pieces told apart and Illegal ignored, and the seconds that it took."""
    puzzle = replace(puzzledsl.load(path), forbidden=frozenset())
    start = time.perf_counter()
    return puzzledsl.info(puzzle).group_order, time.perf_counter() - start


def orders(data, twsearch):
    lines = (data / "twsearch" / "orders.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    wrong = [r[0] for r in rows if group_order(data / "twsearch" / f"{r[0]}.tws")[0] != int(r[2])]
    for name in ("megaminx", "7x7x7"):
        path = data / "twsearch" / f"{name}.tws"
        ours = min(group_order(path)[1] for _ in range(5))
        theirs = min(run(twsearch, "--schreiersims", path).seconds for _ in range(5))
        compare(f"group order {name} (ours in process)", ours, theirs)
    return f"{len(rows) - len(wrong)} of {len(rows)} group orders reproduced {' '.join(wrong)}"


def sliding(data, referee):
    states, best = harness.listed_states(referee, data / "optimal" / "sliding_4x4.tsv")
    result = harness.measure(referee, "fifteen", states, solve_flags=("--optimal",))
    if result.lengths != best or not all(result.optimal):
        raise RuntimeError("fifteen: an answer is not the shortest")
    mean = statistics.fmean(result.seconds)
    compiling = f"compiled in {result.compile.seconds:.0f} s"
    return f"fifteen: {len(best)} states optimal in {mean:.2f} s each, {compiling}"


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("twsearch", type=Path, help="its executable")
    options = parser.parse_args()
    data, referee, notes = options.shared / "data", harness.load_referee(options.shared), []
    harness.heading("Work", "puzzledsl s", "twsearch s", "Ratio")
    for name in SETS:
        if harness.is_chosen(f"optimal {name}", options):
            optimal(name, data, referee, options.twsearch)
    for name in ("2x2x2", "skewb"):
        if harness.is_chosen(f"distances {name}", options):
            distances(name, data, options.twsearch)
    if harness.is_chosen("orders", options):
        notes.append(orders(data, options.twsearch))
    if harness.is_chosen("sliding", options):
        notes.append(sliding(data, referee))
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()

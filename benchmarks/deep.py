"""Optimal solving at depth beside vcube and twsearch, and the coset solver. 2 threads and 2 GB."""

import random
import re
import shutil
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

import harness
from harness import COMMAND, compare, run

import puzzledsl

OURS = "--threads", 2, "--memory", "2G"
DEEPER = {"FTO": 13, "kilominx": 10, "helicopter": 17}  # one beyond the sets of exact.py
SUBGROUP = "U,D,R2,L2,F2,B2"


def solved(referee, puzzle, source, scrambles, length, folder):
    """Our run on the scrambles, once the referee has replayed it."""
    batch, model = Path(folder, "scrambles.txt"), referee.read(puzzle)
    batch.write_text("\n".join(scrambles) + "\n")
    ours = run(*COMMAND, "solve", source, "--batch", batch, "--optimal", "--json", *OURS)
    for scramble, record in zip(scrambles, ours.records, strict=True):
        state = model.goal
        for move in [*scramble.split(), *record["moves"]]:
            state = model.apply(state, move)
        if (state, record["length"], record["optimal"]) != (model.goal, length, True):
            raise RuntimeError(f"the answer to {scramble} is wrong, or not the shortest")
    return ours


def cubes(data, referee, options, folder):
    """Solving times leave out the loading of tables, as vcube reports them."""
    program = shutil.copy(options.vcube, folder)  # it keeps its tables beside itself
    vcube, puzzle = [program, "-c", "304", "-w", "2"], data / "twsearch" / "3x3x3.tws"
    solver = Path(folder, "cube.solver")
    built = harness.compile_to(solver, puzzle, ("--method", "optimal", *OURS))
    began = time.perf_counter()
    subprocess.run([*vcube, "--no-input"], capture_output=True, check=True, cwd=folder)
    compare(
        f"tables, {built.megabytes:,.0f} MB at the peak", built.seconds, time.perf_counter() - began
    )
    cases = referee.read_cases(data / "optimal" / "cube3_deep.tsv")
    for length in (15, 16, 17, 18):
        scrambles = [text for text, best in cases if best == length]
        scrambles = scrambles[: options.at_18 if length == 18 else None]
        ours = solved(referee, puzzle, solver, scrambles, length, folder)
        given = {"input": "\n".join(scrambles) + "\n", "text": True, "cwd": folder}
        theirs = subprocess.run(vcube, capture_output=True, check=True, **given).stderr
        seconds = sum(record["seconds"] for record in ours.records)
        name = f"{len(scrambles)} cubes at {length}"
        compare(name, seconds, float(re.search(r"Total time: (\S+)", theirs)[1]))


def scrambles_at(path, length, wanted=10):
    """Seeded random walks, each extended until a shortest solution has this length."""
    puzzle, found = puzzledsl.load(path), []
    solver = puzzledsl.compile(puzzle, method="optimal", cache=True)
    for seed in count():
        rng, moves = random.Random(seed), []
        while len(moves) < length - 1:
            longer = [*moves, rng.choice(puzzle.moves).name]
            moves = solver.shorten(longer, time=0.01).moves
        moves.append(rng.choice(puzzle.moves).name)
        if not any(solver.search(puzzle.apply(moves), max_depth=length - 1, limit=1)):
            found.append(" ".join(moves))
        if len(found) == wanted:
            return found


def deeper(name, data, referee, twsearch, folder):
    """Whole processes, which start without tables."""
    puzzle, length = data / "twsearch" / f"{name}.tws", DEEPER[name]
    scrambles, listed = scrambles_at(puzzle, length), Path(folder, "scrambles.scr")
    with harness.without_tables():
        ours = solved(referee, puzzle, puzzle, scrambles, length, folder)
    listed.write_text("".join(f"ScrambleAlg s\n{text}\nEnd\n" for text in scrambles))
    theirs = run(twsearch, "--nowrite", "-t", 2, "-M", 2048, puzzle, listed)
    if re.findall(r"Found \d+ solution.* max depth (\d+)", theirs.output) != [str(length)] * 10:
        raise RuntimeError(f"{name}: twsearch finds other lengths")
    compare(f"10 {name} states at {length}", ours.seconds, theirs.seconds)


def cube_coset(data, depth):
    puzzle = data / "twsearch" / "3x3x3.tws"
    flags = "--subgroup", SUBGROUP, "--max-depth", depth, "--memory", "6G", "--threads", 2
    ours = run(*COMMAND, "distances", puzzle, "--json", *flags)
    text = re.search(rf"subgroup `{SUBGROUP}`.*\| (.*) \|", (data / "README.md").read_text())[1]
    counts, published = ours.records[0]["counts"], [int(n) for n in text.split(",")]
    if counts[: depth + 1] != published[: depth + 1] or sum(counts) != sum(published):
        raise RuntimeError(f"{counts} differs from {published}")
    cost = f"{ours.seconds:.0f} s and {ours.megabytes:,.0f} MB"
    print(f"\n{SUBGROUP}: as published to depth {depth}, none over {len(counts) - 1}; {cost}")


def all_cosets(data):
    puzzle = data / "twsearch" / "2x2x2.tws"
    whole = run(*COMMAND, "distances", puzzle, "--json")
    parts = run(*COMMAND, "distances", puzzle, "--json", "--subgroup", SUBGROUP, "--all-cosets")
    if parts.records[0]["counts"] != whole.records[0]["counts"]:
        raise RuntimeError("the cosets of 2x2x2.tws do not add up")
    print(f"2x2x2.tws: the cosets add up to the plain count; {parts.seconds:.0f} s", flush=True)


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("--vcube", type=Path, help="its executable, vc-optimal")
    parser.add_argument("--twsearch", type=Path, help="its executable")
    parser.add_argument("--at-18", type=int, default=2, help="cubes at that distance")
    parser.add_argument("--coset-depth", type=int, default=12)
    options = parser.parse_args()
    data, referee = options.shared / "data", harness.load_referee(options.shared)
    harness.heading("Work", "puzzledsl s", "Peer s", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        if options.vcube and harness.is_chosen("cubes", options):
            cubes(data, referee, options, folder)
        for name in DEEPER:
            if options.twsearch and harness.is_chosen(name, options):
                deeper(name, data, referee, options.twsearch, folder)
    if harness.is_chosen("2x2x2", options):
        all_cosets(data)
    if harness.is_chosen("coset", options):
        cube_coset(data, options.coset_depth)


if __name__ == "__main__":
    main()

"""Export solvers with the command, and run each in a fresh process beside csTimer's, on one thread.

python benchmarks/exports.py SHARED [--cstimer FOLDER] [--only cube3,FTO] [--states N] [--keep DIR]

FOLDER is that of the npm package cstimer_module. The referee replays every answer: for a bundled
cube on the .tws file of the same cube, and for the cuboid on a definition that is made here.
The status is 1 if a row misses its aim.
"""

import importlib.util
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import harness
from harness import COMMAND

import puzzledsl

CARDS = 100
WALK = 2000  # A random state is so many moves from the goal.

# It does for a Python module what exports.mjs does. The import builds the tables.
IN_PYTHON = """
import json, runpy, sys, time
job, began = json.load(sys.stdin), time.perf_counter()
solve = runpy.run_path(job["module"])["solve"]
solve(job["solved"])
report = {"ready": time.perf_counter() - began, "answers": [], "seconds": []}
for state in job["states"]:
    asked = time.perf_counter()
    report["answers"].append(solve(state))
    report["seconds"].append(time.perf_counter() - asked)
print(json.dumps(report))
"""


@dataclass
class Row:
    puzzle: str
    ending: str
    size: str
    seconds: float = math.inf  # This and the next two are the aims.
    mean: float | str = math.inf  # It may be "optimal".
    ready: float = math.inf
    event: str = ""  # csTimer's name for the puzzle's random-state scrambles.

    @property
    def name(self):
        return f"{self.puzzle}{self.ending}"


ROWS = [
    Row("cube3", ".py", "3M", 1, 26),
    Row("cube2", ".py", "2M", 0.01, "optimal"),
    Row("cube3", ".mjs", "150K", 0.01, 21, 1, "333"),
    Row("FTO", ".mjs", "500K", 1, 32, 10, "ftoso"),
    Row("4x4x4obtm", ".mjs", "1M", 1, 60, 10, "444wca"),
    Row("megaminx", ".mjs", "1M", 1, 110, 10, "mgmso"),
    Row("5x5x5obtm", ".mjs", "2M", 2, ready=10),
    Row("helicopter", ".mjs", "2M", 2, ready=10),
    Row("3x3x4", ".mjs", "2M", 2, ready=10),
    Row("rush_hour", ".py", "200K", mean="optimal"),
    Row("rush_hour", ".mjs", "200K", mean="optimal"),
]


class Permuting:
    """States that the referee makes from a .tws or .json file, which the export is made of too."""

    def __init__(self, referee, path, count):
        self.source, self._model, rng = path, referee.read(path), random.Random(0)
        self._states = [self._model.random_state(rng, WALK) for _ in range(count)]
        self.texts = [referee.state_text(state) for state in self._states]
        self.solved = referee.state_text(self._model.goal)

    def is_solved(self, number, moves):
        state = self._states[number]
        for move in moves:
            state = self._model.apply(state, move)
        return state == self._model.goal


class BundledCube(Permuting):
    """The referee's file has other labels but the same moves, so a walk gives both states."""

    def __init__(self, referee, path, count, name):
        self.source, self._model, rng = name, referee.read(path), random.Random(0)
        self._puzzle = puzzle = puzzledsl.load(name)
        names = [move.name for move in puzzle.moves]
        walks = [rng.choices(names, k=WALK) for _ in range(count)]
        self._states = [self._model.goal] * count
        for number, walk in enumerate(walks):
            for move in walk:
                self._states[number] = self._model.apply(self._states[number], move)
        self.texts, self.solved = [str(puzzle.apply(walk)) for walk in walks], str(puzzle.goal)

    def least_lengths(self):
        solver = puzzledsl.compile(self._puzzle)
        return [len(solver.solve(text, optimal=True)) for text in self.texts]


class Cards:
    source, solved = "rush_hour", "ooooooooooooooooAAoooooooooooooooooo"

    def __init__(self, shared):
        spec = importlib.util.spec_from_file_location("judge", shared / "tools" / "games.py")
        self._judge = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self._judge)
        self._path = shared / "data" / "levels" / "rush_hour.txt"
        self.texts = self._judge.read_levels(self._path)[:CARDS]

    def is_solved(self, number, moves):
        try:
            self._judge.rush_hour(self.texts[number], moves)
        except self._judge.Illegal:
            return False
        return True

    def least_lengths(self):
        return list(map(int, self._path.with_suffix(".best").read_text().split()[:CARDS]))


def cuboid(sides):
    """As a .tws file of stickers, with the outer layers' and blocks' turns that keep its shape."""
    ranges = [range(1 - side, side, 2) for side in sides]  # These are twice the cubies' centres.
    stickers = [
        (*cubie[:axis], sign * sides[axis], *cubie[axis + 1 :])
        for axis, sign in product(range(3), (1, -1))
        for cubie in product(*ranges)
        if cubie[axis] == sign * (sides[axis] - 1)
    ]
    faces = [
        next(1 + 2 * axis + (at[axis] < 0) for axis in range(3) if abs(at[axis]) == sides[axis])
        for at in stickers
    ]
    lines = ["Name cuboid", f"Set S {len(stickers)} 1", "Solved", "S", *_rows(faces), "End"]
    for axis, sign in product(range(3), (1, -1)):
        one, other = (axis + 1) % 3, (axis + 2) % 3
        # One side's widest block would only repeat the other's, with the whole puzzle rotated.
        for layers in range(1, (sides[axis] - (sign < 0)) // 2 + 1):
            sources = []
            for at in map(list, stickers):
                if sign * at[axis] > sides[axis] - 2 * layers:
                    is_square = sides[one] == sides[other]
                    at[one], at[other] = (
                        (-at[other], at[one]) if is_square else (-at[one], -at[other])
                    )
                sources.append(1 + stickers.index(tuple(at)))
            name = "RLFBUD"[2 * axis + (sign < 0)] + "w" * (layers - 1)
            lines += [f"Move {name}", "S", *_rows(sources), "End"]
    return "\n".join(lines) + "\n"


def _rows(numbers):
    """With the orientations, which stickers do not have."""
    return " ".join(map(str, numbers)), " ".join("0" * len(numbers))


def cases_of(row, options, folder):
    referee, files = harness.load_referee(options.shared), options.shared / "data" / "twsearch"
    if row.puzzle == "rush_hour":
        return Cards(options.shared)
    if row.puzzle in ("cube2", "cube3"):
        path = files / f"{'x'.join(row.puzzle[-1] * 3)}.tws"
        return BundledCube(referee, path, options.states, row.puzzle)
    path = files / f"{row.puzzle}.tws"
    if row.puzzle == "3x3x4":
        path = folder / "3x3x4.tws"
        path.write_text(cuboid((3, 3, 4)))
    return Permuting(referee, path, options.states)


def timed(ending, **job):
    in_node = ["node", Path(__file__).with_suffix(".mjs")]
    command = [sys.executable, "-S", "-c", IN_PYTHON] if ending == ".py" else in_node
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr[-400:])
    return json.loads(done.stdout)


def figures(report):
    """The mean length, the mean and the longest time, and the time until it was ready."""
    lengths, seconds = list(map(len, report["answers"])), report["seconds"]
    return statistics.fmean(lengths), statistics.fmean(seconds), max(seconds), report["ready"]


def beside(row, options):
    if not (row.event and options.cstimer):
        return ""
    module, states = str(options.cstimer.resolve()), [None] * options.states
    mean, seconds, _, ready = figures(timed(".mjs", module=module, event=row.event, states=states))
    return f"{mean:.1f} in {seconds:.3g} s, ready in {ready:.2g} s"


def measure(row, options, folder):
    """It prints the row, and returns the aims that were missed."""
    cases, path = cases_of(row, options, folder), folder / row.name
    made = harness.run(*COMMAND, "export", cases.source, "-o", path, "--size", row.size, "--json")
    report = timed(row.ending, module=str(path), states=cases.texts, solved=cases.solved)
    if not all(cases.is_solved(*each) for each in enumerate(report["answers"])):
        raise RuntimeError("an answer does not reach the goal")

    mean, seconds, longest, ready = figures(report)
    size, lengths = path.stat().st_size, list(map(len, report["answers"]))
    checks = {
        "size": size <= float(row.size[:-1]) * {"K": 1e3, "M": 1e6}[row.size[-1]],
        "ready": ready <= row.ready,
        "time": seconds <= row.seconds,
        "length": lengths == cases.least_lengths() if row.mean == "optimal" else mean <= row.mean,
    }
    missed = [aim for aim, is_met in checks.items() if not is_met]
    harness.row(
        row.name,
        made.records[0]["method"],
        f"{made.seconds:.0f} s",
        f"{size:,}",
        f"{ready:.2g} s",
        f"{seconds:.3g} s",
        f"{longest:.3g} s",
        f"{mean:.2f}",
        beside(row, options),
        ", ".join(missed),
    )
    return missed


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("--cstimer", type=Path, help="the folder of the package cstimer_module")
    parser.add_argument("--states", type=int, default=20, help="random states for each row")
    parser.add_argument("--keep", type=Path, help="a folder in which the exports stay")
    options, is_met = parser.parse_args(), True
    times = "Ready in", "A state", "Longest"
    harness.heading("Export", "Method", "Made in", "Bytes", *times, "Mean", "csTimer", "Missed")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        for row in (row for row in ROWS if harness.is_chosen(row.name, options)):
            try:
                is_met &= not measure(row, options, folder)
            except RuntimeError as error:
                harness.row(row.name, f"failed: {' '.join(str(error).split())}")
                is_met = False
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())

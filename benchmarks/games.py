"""Solve files of levels as whole processes, each beside the program that was written for its game.

python benchmarks/games.py LEVELS GAMES_PY [--only rush_hour,klotski] [--rush PROGRAM] ...

LEVELS is a folder with rush_hour.txt, ricochet.txt, microban.xsb, klotski.txt and ball_sort.txt,
and a .best file for each. GAMES_PY is the judge, which replays every answer by rules of its own.
A row whose peer is not given shows only our side. The status is 1 if any answer or claim is wrong.
"""

import argparse
import importlib.util
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path

import harness
from harness import COMMAND

from puzzledsl.planning import kernels

PROOF = "--optimal --time 10"
# The planning contests' tasks p01 to p30 are these levels of Microban.
CONTEST_LEVELS = """12 24 14 6 95 32 66 131 128 64 152 127 142 94 134 147 96 148 83 154 107 118 35
    106 133 78 126 150 145 146"""
PLANNER_SEARCH = "astar(ipdb(max_time=5))"
PLANNER_SECONDS = 60  # for each task
RICOCHET_ROWS = 33  # The peer takes only boards of 16 by 16 squares, which have so many.
LEAST_MOVES = 30  # of a new card
MOST_GROWTH = 1.05  # of the memory, when a file is ten times as long


@dataclass
class Side:
    result: str = ""
    seconds: float | None = None
    is_wrong: bool = False


def timed(*command, folder=None):
    began = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=folder)
    return done, time.perf_counter() - began


class Bench:
    def __init__(self, options, scratch):
        self.options, self.scratch = options, scratch
        spec = importlib.util.spec_from_file_location("judge", options.judge)
        self.judge = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.judge)

    def rush_hour(self):
        path = self.options.levels / "rush_hour.txt"
        return self.ours("rush_hour", path, "--optimal"), self.lengths(self.options.rush, path)

    def ricochet(self):
        return self.ours("ricochet", self.options.levels / "ricochet.txt", PROOF), Side()

    def ricochet_16x16(self):
        whole = self.options.levels / "ricochet.txt"
        levels = enumerate(self.judge.read_levels(whole), 1)
        path = self.some(whole, [n for n, text in levels if text.count("\n") + 1 == RICOCHET_ROWS])
        return self.ours("ricochet", path, PROOF), self.lengths(self.options.ricochet, path)

    def microban_optimal(self):
        return self.ours("sokoban", self.options.levels / "microban.xsb", PROOF), Side()

    def microban_any(self):
        path = self.options.levels / "microban.xsb"
        return self.ours("sokoban", path, ""), self.festival(path)

    def contest(self):
        path = self.some(self.options.levels / "microban.xsb", map(int, CONTEST_LEVELS.split()))
        return self.ours("sokoban", path, f"--optimal --time {PLANNER_SECONDS}"), self.planner(path)

    def klotski(self):
        path = self.options.levels / "klotski.txt"
        return self.ours("klotski", path, "--optimal --metric run"), Side()

    def ball_sort(self):
        return self.ours("ball_sort", self.options.levels / "ball_sort.txt", "--optimal"), Side()

    def pegs(self):
        if self.options.pegs is None:
            return Side("not run: give --pegs"), Side()
        command = *COMMAND, "solve", self.options.pegs, "--optimal", "--time", 10, "--json"
        with harness.without_tables():
            done, seconds = timed(*command)
        record = json.loads(done.stdout)
        result = textwrap.shorten(record.get("error", "solved"), 100)
        return Side(result, seconds, is_wrong="moves" in record), Side()

    def generate(self):
        """Each card's cost is checked by the peer, and by a solve that the judge replays."""
        flags = "--at-least", LEAST_MOVES, "--time", 60, "--json"
        runs = [timed(*COMMAND, "generate", "rush_hour", *flags, "--seed", n) for n in range(5)]
        records = [json.loads(line) for done, _ in runs for line in done.stdout.splitlines()]
        known = (self.options.levels / "rush_hour.txt").read_text()
        cards = {each["level"]: each["cost"] for each in records if "level" in each}
        cards = {text: cost for text, cost in cards.items() if text not in known}
        slowest = max(seconds for _, seconds in runs)
        if not cards:
            return Side("no new card", slowest), Side()
        path = self.scratch / "new.txt"
        path.write_text("".join(f"{cost} {text} 0\n" for text, cost in cards.items()))
        path.with_suffix(".best").write_text(" ".join(map(str, cards.values())))
        checked = self.ours("rush_hour", path, "--optimal")
        peer = self.lengths(self.options.rush, path)
        result = f"new cards of {', '.join(map(str, cards.values()))} moves; the slowest of 5 seeds"
        is_wrong = checked.is_wrong or peer.is_wrong or min(cards.values()) < LEAST_MOVES
        return Side(result, slowest, is_wrong), Side(peer.result)

    def memory(self):
        """Each card has a long title, so that to keep the file or the answers would show."""
        card = self.judge.read_levels(self.options.levels / "rush_hour.txt")[0]
        path, peaks = self.scratch / "long.txt", []
        for count in (1, 1000, 10_000):  # The first run puts the parsed puzzle into the cache.
            path.write_text(f"; {'title ' * 400}\n{card}\n" * count)
            run = harness.run(*COMMAND, "solve", "rush_hour", "--levels", path, "--json")
            peaks.append(run.megabytes)
        _, short, long = peaks
        result = f"the largest process has {short:.0f} MB for 1,000 cards, {long:.0f} MB for 10,000"
        return Side(result, is_wrong=long > MOST_GROWTH * short), Side()

    def ours(self, game, path, flags):
        with harness.without_tables():
            harness.run(*COMMAND, "show", game)  # The puzzle's text is parsed once, ahead.
            report = self.judge.run(game, path, flags)
        result = "{solved} of {levels} settled, {proved} proved".format(**report)
        if report["wrong"]:
            result += f"; wrong: {report['wrong']}"
        is_wrong = bool(report["wrong"]) or report["status"] not in (0, 1, 3)
        return Side(result, report["seconds"], is_wrong)

    def some(self, path, numbers):
        """A file of those levels, which are numbered from 1, with its .best."""
        levels, best = self.judge.read_levels(path), best_costs(path)
        chosen = {number: levels[number - 1] for number in numbers}
        texts = (f"; {n}\n\n{text}\n" if "\n" in text else text for n, text in chosen.items())
        part = self.scratch / f"some{path.suffix}"
        part.write_text("".join(f"{text}\n" for text in texts))
        part.with_suffix(".best").write_text(" ".join(best[number - 1] for number in chosen))
        return part

    def lengths(self, program, path):
        """For a peer that takes the file, and prints each level's least number of moves."""
        if program is None:
            return Side()
        done, seconds = timed(program, path)
        return agreement(done.stdout.split(), path, seconds)

    def festival(self, path):
        if self.options.festival is None:
            return Side()
        flags = "-time", 30, "-cores", 1, "-out_dir", self.scratch  # It aborts at shorter times.
        _, seconds = timed(self.options.festival, path, *flags, folder=self.scratch)
        answers = re.findall(r"(?m)^Solution\n(\w+)", (self.scratch / "solutions.sok").read_text())
        pushes = sum(letter.isupper() for answer in answers for letter in answer)
        return Side(f"{len(answers)} solved, with {pushes:,} pushes", seconds)

    def planner(self, path):
        if self.options.downward is None or self.options.tasks is None:
            return Side()
        costs, total = [], 0.0
        for number in range(1, len(best_costs(path)) + 1):
            files = self.options.tasks / "domain.pddl", self.options.tasks / f"p{number:02}.pddl"
            limit = "--overall-time-limit", f"{PLANNER_SECONDS}s"
            command = sys.executable, self.options.downward, *limit, *files
            done, seconds = timed(*command, "--search", PLANNER_SEARCH, folder=self.scratch)
            found = re.search(r"Plan cost: (\d+)", done.stdout)
            costs.append(found and found[1])
            total += seconds
        return agreement(costs, path, total)


def best_costs(path):
    return path.with_suffix(".best").read_text().split()


def agreement(costs, path, seconds):
    """A peer's least costs, with None for a level that it gave up, against the known ones."""
    best = best_costs(path)
    pairs = [(cost, known) for cost, known in zip(costs, best, strict=False) if cost]
    differing = sum(known not in (cost, "?") for cost, known in pairs)
    result = f"{len(pairs)} of {len(best)} proved"
    if differing:
        result += f"; {differing} at another cost"
    return Side(result, seconds, is_wrong=differing > 0)


ROWS = (
    Bench.rush_hour,
    Bench.ricochet,
    Bench.ricochet_16x16,
    Bench.microban_optimal,
    Bench.microban_any,
    Bench.contest,
    Bench.klotski,
    Bench.ball_sort,
    Bench.pegs,
    Bench.generate,
    Bench.memory,
)


def arguments():
    def path(text):
        return Path(text).resolve()

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("levels", type=path)
    parser.add_argument("judge", type=path)
    names = ", ".join(row.__name__ for row in ROWS)
    parser.add_argument("--only", default="", help=f"rows whose names contain a,b,c: {names}")
    for flag, meaning in {
        "--rush": "fogleman/rush as a program: for a file of cards, it prints their lengths",
        "--ricochet": "fogleman/Ricochet as a program that does the same for 16x16 boards",
        "--festival": "the program of joriswit/Festival",
        "--downward": "fast-downward.py",
        "--tasks": "the folder sokoban-opt08-strips of aibasel/downward-benchmarks",
        "--pegs": "a .puzzle file whose start an invariant shows to be unsolvable",
    }.items():
        parser.add_argument(flag, type=path, help=meaning)
    return parser.parse_args()


def main():
    options, is_wrong = arguments(), False
    os.environ["PUZZLEDSL"] = shlex.join(COMMAND)
    kernels.compile_all()
    harness.heading("Levels", "Ours", "Seconds", "Peer", "Seconds", "Ratio")
    for row in (row for row in ROWS if harness.is_chosen(row.__name__, options)):
        with tempfile.TemporaryDirectory() as scratch:
            ours, peer = row(Bench(options, Path(scratch)))
        ratio = f"{ours.seconds / peer.seconds:.2f}" if ours.seconds and peer.seconds else ""
        harness.row(row.__name__, *cells(ours), *cells(peer), ratio)
        is_wrong |= ours.is_wrong or peer.is_wrong
    return int(is_wrong)


def cells(side):
    result = f"WRONG: {side.result}" if side.is_wrong else side.result
    return result, "" if side.seconds is None else f"{side.seconds:.2f}"


if __name__ == "__main__":
    sys.exit(main())

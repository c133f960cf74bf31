"""Random cubes in a fixed time, side by side with rob-twophase. Both get two threads."""

import re
import statistics
import subprocess
from pathlib import Path

import harness
from harness import row

import puzzledsl

CUBE = puzzledsl.load("cube3")


def peer_lengths(program, texts, seconds):
    """It never ends by itself, so it is stopped after its last answer."""
    command = [program.resolve(), "-t", "2", "-m", str(round(seconds * 1000))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    lengths = []
    with subprocess.Popen(command, cwd=program.parent, **pipes) as process:
        process.stdin.write("".join(f"solve {text}\n" for text in texts))
        process.stdin.flush()
        asked = 0
        while asked <= len(texts):
            line = process.stdout.readline()
            asked += line.startswith("Ready")
            lengths += map(int, re.findall(r"\((\d+)\)$", line))
        process.kill()
    return lengths


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("twophase", type=Path, help="its executable")
    parser.add_argument("--quarter", type=Path, help="its executable built with -DQT")
    parser.add_argument("--cases", type=int, default=200)
    options = parser.parse_args()
    referee = harness.load_referee(options.shared)
    every = harness.random_states(referee, "cube3", options.cases)
    rows = [("power", seconds, options.twophase, every) for seconds in (0.01, 0.1)]
    rows += [("quarter", 1, options.quarter, every[:30])] * bool(options.quarter)
    harness.heading(
        "Metric", "Seconds each", "Mean", "Longest", "rob-twophase", "It solved", "Ratio"
    )
    for metric, seconds, peer, states in rows:
        flags = "--metric", metric, "--memory", "4G"
        ours = harness.measure(referee, "cube3", states, flags, ("--time", seconds))
        lengths = peer_lengths(peer, [harness.facelets(CUBE, state) for state in states], seconds)
        theirs = statistics.fmean(lengths)
        figures = f"{ours.mean:.2f}", max(ours.lengths), f"{theirs:.2f}", len(lengths)
        row(metric, seconds, *figures, f"{ours.mean / theirs:.3f}")


if __name__ == "__main__":
    main()

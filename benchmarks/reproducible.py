"""Compile on an idle machine, and on one thread beside two busy processes; compare the bytes."""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

import harness
from harness import COMMAND, row, run

PUZZLES = ("twsearch/FTO.tws", "twsearch/4x4x4.tws", "santa/wreath_21x21_a.json")


def compiled(source, *flags):
    with tempfile.TemporaryDirectory() as folder:
        solver = Path(folder, "p.solver")
        seconds = run(*COMMAND, "compile", source, "-o", solver, *flags).seconds
        return hashlib.sha256(solver.read_bytes()).hexdigest(), seconds


def main():
    options = harness.arguments(__doc__).parse_args()
    harness.heading("Puzzle", "Idle s", "Busy s", "Bytes")
    for name in (name for name in PUZZLES if harness.is_chosen(name, options)):
        source = options.shared / "data" / name
        idle, idle_seconds = compiled(source)
        loads = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
        try:
            busy, busy_seconds = compiled(source, "--threads", 1)
        finally:
            for load in loads:
                load.kill()
        row(
            name,
            f"{idle_seconds:.0f}",
            f"{busy_seconds:.0f}",
            "equal" if idle == busy else "DIFFER",
        )


if __name__ == "__main__":
    main()

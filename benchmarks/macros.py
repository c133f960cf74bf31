"""Macro tables, and solving by the cube's."""

import statistics
import tempfile
import time
from pathlib import Path

from harness import COMMAND, heading, row, run

import puzzledsl

TABLES = [
    ("eight", "--order", "_ 1 2 3 8 7 4 5 6"),
    ("eight", "--order", "search"),
    ("eight", "--method", "macro:targets"),
    ("fifteen",),
    ("hanoi", "-D", "n=20"),
    ("cube3", "--method", "macro:split"),
    ("cube3",),
]
SCRAMBLE = "D2 F' U L2 B R' D F2 U' R2 B' L D2 R F U2 B2 L' D' F"


def main():
    with tempfile.TemporaryDirectory() as folder:
        solver = Path(folder, "p.solver")
        heading("Table", "Macros", "Longest", "Mean", "Worst", "Compile s", "Peak MB")
        for flags in TABLES:
            method = () if "--method" in flags else ("--method", "macro")
            compiled = run(*COMMAND, "compile", *flags, *method, "-o", solver)
            (table,) = run(*COMMAND, "table", solver, "--json").records
            figures = (
                table["macros"],
                table["longest_macro"],
                f"{table['mean_length']:,.2f}",
                table["worst_length"],
            )
            row(" ".join(flags), *figures, f"{compiled.seconds:.1f}", f"{compiled.megabytes:.0f}")
        whole = statistics.median(
            run(*COMMAND, "solve", solver, "--scramble", SCRAMBLE).seconds for _ in range(15)
        )
        cube = puzzledsl.Solver.load(solver)
        states = puzzledsl.scramble(cube.puzzle, 20_000, seed=0) * 25
        cube.solve_many(states[:5000])
        start = time.perf_counter()
        cube.solve_many(states)
        rate = len(states) / (time.perf_counter() - start)
    print(f"\nsolve_many, replay included: {rate:,.0f} cubes a second")
    print(f"solve with a saved macro solver, whole process: {whole:.2f} s")


if __name__ == "__main__":
    main()

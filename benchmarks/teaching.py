"""Strategies with few macros, and the cube's sets of algorithms."""

import tempfile
from pathlib import Path

import harness
from harness import COMMAND, heading, row, run
from renaming import renamed

import puzzledsl

SETS = [("cube3", "f2l", "oll"), ("cube3", "oll", None), ("cube2", "layer", None)]


def strategies(options, folder):
    referee, solver = harness.load_referee(options.shared), Path(folder, "p.solver")
    sources = {
        name: options.shared / "data/twsearch" / name for name in ("3x3x3.tws", "megaminx.tws")
    }
    for seed in (1, 2):
        sources[f"3x3x3.tws, disguise {seed}"] = path = Path(folder, f"{seed}.tws")
        path.write_text(
            puzzledsl.convert(renamed(puzzledsl.load(sources["3x3x3.tws"]), seed), "tws")
        )
    sources |= {
        record["name"]: record["name"] for record in run(*COMMAND, "list", "--json").records
    }
    heading("Puzzle", "Macros", "Their moves", "Longest set-up", "Mean", "Played", "Compile s")
    for name, source in sources.items():
        if not harness.is_chosen(name, options):
            continue
        try:
            compiled = harness.compile_to(solver, source, ("--method", "macro:few"))
        except RuntimeError as error:
            row(name, "refused: " + str(error).partition(": ")[2].splitlines()[0][:150])
            continue
        (table,) = run(*COMMAND, "table", solver, "--json").records
        states = harness.random_states(referee, source, 50)
        played = harness.solve(referee, source, (solver, compiled), states, ("--steps",)).mean
        sizes = table["macros"], *map(table["strategy"].get, ("total_length", "longest_setup"))
        row(name, *sizes, f"{table['mean_length']:.1f}", f"{played:.1f}", f"{compiled.seconds:.0f}")


def algorithm_sets():
    heading("Set", "Cases", "Mean", "Longest", "From no tables, s", "Again, s")
    for name, start, goal in SETS:
        flags = "--from", start, *(("--goal", goal) if goal else ()), "--adjust", "U", "--json"
        with harness.without_tables():
            first, again = (run(*COMMAND, "algorithms", name, *flags) for _ in range(2))
        puzzle, cases = puzzledsl.load(name, goal=goal), again.records
        if not all(
            c["optimal"] and puzzle.is_solved(puzzle.apply(c["moves"], c["state"])) for c in cases
        ):
            raise RuntimeError("an algorithm is wrong, or not proved shortest")
        mean = sum(case["probability"] * case["shortest"] for case in cases)
        figures = len(cases), f"{mean:.2f}", max(case["shortest"] for case in cases)
        times = (f"{each.seconds:.1f}" for each in (first, again))
        row(f"{name}, {start} to {goal or 'solved'}", *figures, *times)


def main():
    options = harness.arguments(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        strategies(options, folder)
    if harness.is_chosen("algorithms", options):
        print()
        algorithm_sets()


if __name__ == "__main__":
    main()

"""For each .tws file that names its cuts: the state count from those, and a solved state."""

import re
from decimal import Decimal

import harness
from harness import row

import puzzledsl

FORM = re.compile(r"^# ([tcodi](?: [fev] \S+)+)", re.MULTILINE)


def main():
    parser = harness.arguments(__doc__)
    parser.add_argument("--stickers", type=int, default=600, help="at most")
    parser.add_argument("--time", type=float, default=2, help="for each compile")
    options = parser.parse_args()
    harness.heading("File", "Stickers", "States", "The file's, if others", "Moves")
    for path in sorted((options.shared / "data" / "twsearch").glob("*.tws")):
        form = FORM.search(path.read_text(errors="replace"))
        if not (form and harness.is_chosen(path.stem, options)):
            continue
        puzzle = puzzledsl.load(form[1])
        if len(puzzle.facelets) > options.stickers:
            continue
        ours, theirs = (puzzledsl.info(each).states for each in (puzzle, puzzledsl.load(path)))
        (state,) = puzzledsl.scramble(puzzle, seed=0)
        solution = puzzledsl.compile(puzzle, time=options.time).solve(state, time=0.05)
        if not puzzle.is_solved(puzzle.apply(solution.moves, state)):
            raise RuntimeError(f"{form[1]}: the answer does not reach the goal")
        other = "" if ours == theirs else f"{Decimal(theirs) / ours:.4g} times as many"
        row(path.stem, len(puzzle.facelets), harness.scientific(ours), other, len(solution))


if __name__ == "__main__":
    main()

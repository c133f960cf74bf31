"""The frame of an exported module: the puzzle, its moves, and `solve`."""

from __future__ import annotations

from puzzledsl.exporting import board
from puzzledsl.exporting.text import IMPORTS, constant, embedded
from puzzledsl.model import state_text, turns
from puzzledsl.model.goals import Demands, alternatives
from puzzledsl.model.parts import MAX_PASSES
from puzzledsl.model.play import condition_source, rules_source
from puzzledsl.model.puzzle import Puzzle

_HEAD = '''"""A macro solver from `puzzledsl export`. It needs only the standard library.

solve(state_text) returns a list of move names. It raises Unsolvable for a state that cannot be
solved, and ValueError for text that is not a state. Run as a script, it solves its arguments.
"""

{imports}
__all__ = ["Unsolvable", "solve"]


class Unsolvable(ValueError):
    """No sequence of moves reaches the goal."""
'''

_STEP = '''
def clash(slots):
    raise ValueError("a move has two effects on one slot")


def repeating(first, repeats, most_passes):
    """A move that goes on with each of the repeats, until that changes nothing."""

    def play(cells):
        cells = first(cells)
        for one_pass in repeats if cells else ():
            for _ in range(most_passes):
                before, cells = cells, one_pass(cells) or cells
                if cells == before:
                    break
            else:
                raise ValueError("a move does not come to rest")
        return cells

    return play


def step(cells, move):
    """The state after a move, or None where it is not legal."""
    after = MOVES[move](cells)
    return after if after is not None and BOARD.allows(cells, after, HELD[move](cells)) else None
'''

_TAIL = '''
def solve(state_text):
    """The names of moves that take the state to the goal."""
    cells = BOARD.read(state_text)
    moves = solve_cells(cells)
    for move in moves:
        cells = cells and step(cells, move)
    if not (cells and is_solved(cells)):
        raise RuntimeError("the answer does not reach the goal: this file has been altered")
    return [MOVE_NAMES[move] for move in moves]


if __name__ == "__main__":
    try:
        print(*solve(" ".join(sys.argv[1:])))
    except ValueError as error:
        sys.exit(str(error))
'''


def module_text(puzzle: Puzzle, solving: str) -> str:
    """`solving` defines `solve_cells`, and may use `Unsolvable`, `step` and `is_solved`."""
    layout = board_of(puzzle)
    fields = {name.upper(): value for name, value in layout._asdict().items()}
    sections = [
        _HEAD.format(imports=IMPORTS),
        embedded(board),
        constant("PUZZLE", puzzle.name)
        + constant("MOVE_NAMES", [move.name for move in puzzle.moves])
        + "".join(constant(name, value) for name, value in fields.items())
        + f"BOARD = Board({', '.join(fields)})\n"
        + "twisted, is_solved = BOARD.twisted, BOARD.is_solved\n",
        _STEP,
        *_moves(puzzle),
        solving,
        _TAIL,
    ]
    return "\n\n\n".join(section.strip("\n") for section in sections) + "\n"


def board_of(puzzle: Puzzle) -> board.Board:
    written = {puzzle.set_of[slot] for move in puzzle.declared for slot in move.written_slots}
    sets = list(enumerate(puzzle.sets))
    return board.Board(
        puzzle.set_of,
        [group.orientations for group in puzzle.sets],
        [[group.period(label) for label in range(len(group.labels))] for group in puzzle.sets],
        [state_text.spellings(puzzle, puzzle.slots_of(number)[0]) for number, _ in sets],
        {
            number: sorted(
                puzzle.home[slot] // group.orientations for slot in puzzle.slots_of(number)
            )
            for number, group in sets
            if number not in written and not group.variable
        },
        sorted(puzzle.forbidden),
        [sorted(bond) for bond in puzzle.bonds],
        [_accepted(each.demands) for each in alternatives(puzzle)],
    )


def _accepted(demands: Demands) -> dict[int, list[int]]:
    return {slot: sorted(cells) for slot, cells in demands.items()}


def _moves(puzzle: Puzzle) -> list[str]:
    functions, entries, held = [], [], []
    for number, move in enumerate(puzzle.moves):
        if move.turn:
            slots = sorted(turns.touched(move.turn))
            carries = [(slot, move.turn.source[slot], move.turn.twist[slot]) for slot in slots]
            functions.append(constant(f"TURN_{number}", carries))
            entries.append(f"BOARD.turn(TURN_{number})")
            parts = [repr(sorted({*slots, *move.grips}))]
        else:
            name, repeats = f"move_{number}", dict(enumerate(move.repeats))
            functions.append(rules_source(puzzle, move.rules, name))
            functions += [rules_source(puzzle, repeats[n], f"{name}_{n}") for n in repeats]
            passes = ", ".join(f"{name}_{n}" for n in repeats)
            entries.append(f"repeating({name}, [{passes}], {MAX_PASSES})" if repeats else name)
            parts = [
                f"{[to for to, _, _ in rule.carries]!r} * ({condition_source(puzzle, rule.when)})"
                for rule in move.rules
            ]
        held.append("lambda old: " + (" + ".join(parts) if puzzle.bonds and parts else "[]"))
    comment = "# The slots that each move takes hold of, where bonds care.\n"
    return [*functions, _listing("MOVES", entries) + comment + _listing("HELD", held)]


def _listing(name: str, entries: list[str]) -> str:
    return f"{name} = [\n" + "".join(f"    {entry},\n" for entry in entries) + "]\n"

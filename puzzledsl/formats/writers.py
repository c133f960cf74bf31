"""Write a puzzle in another tool's format, or say why that format cannot express it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.formats import naming
from puzzledsl.formats.building import RENAMED, RENAMED_KEY, blaming, is_rotation, piece_numbers
from puzzledsl.model import turns
from puzzledsl.model.definition import MAX_POWERS
from puzzledsl.model.parts import Move, SlotSet, Turn
from puzzledsl.model.puzzle import Puzzle

# twsearch keeps numbers in bytes, with 255 for `?`, and illegal pieces in a 64-bit mask.
_TWS_PIECES, _TWS_ORIENTATIONS, _TWS_ILLEGAL = 254, 127, 64
_TWS_WILD = 255
_TWS_MOVES = 63  # it keeps which of them commute in the bits of a word
_TWS_ORDER = 999_999  # it lists every power of a move

Naming = Callable[[dict[str, Turn], Sequence[int]], dict[str, str]]


def convert(puzzle: Puzzle, to: str) -> str:
    """The puzzle as the text of a "puzzle", "tws", "kpuzzle" or "gap" file."""
    writers: dict[str, Callable[[Puzzle], str]] = {"tws": _tws, "kpuzzle": _kpuzzle, "gap": _gap}
    if to == "puzzle":
        from puzzledsl.language import write

        return write(puzzle)
    if to not in writers:
        known = ["puzzle", *writers]
        hint = suggestion(str(to), known) or f"; the formats are {', '.join(known)}"
        raise PuzzleError(f"there is no format '{to}'{hint}")
    with blaming(lambda cause: PuzzleError(f"{puzzle.name} cannot be written as {to}: {cause}")):
        return writers[to](puzzle)


@dataclass(frozen=True)
class _Part:
    """One set, with what its slots hold at home."""

    group: SlotSet
    slots: range
    pieces: list[int]
    twists: list[int]
    periods: list[int]

    def of(self, turn: Turn) -> tuple[list[int], list[int]]:
        origins = [turn.source[slot] - self.slots.start for slot in self.slots]
        return origins, [turn.twist[slot] for slot in self.slots]


def _parts(puzzle: Puzzle) -> Iterator[_Part]:
    for number, group in enumerate(puzzle.sets):
        slots, numbers = puzzle.slots_of(number), piece_numbers(group)
        labels = [puzzle.home[slot] // group.orientations for slot in slots]
        twists = [puzzle.home[slot] % group.orientations for slot in slots]
        periods = [group.period(label) for label in labels]
        yield _Part(group, slots, [numbers[label] for label in labels], twists, periods)


def _turns(moves: Iterable[Move]) -> dict[str, Turn]:
    return {move.name: move.turn for move in moves if move.turn}


def _moves(puzzle: Puzzle, *, forbidden: bool = False) -> dict[str, Turn]:
    """The moves to write, once it is known that plain permutations say everything."""
    moves = list(puzzle.declared)
    if puzzle.allowed is not None:
        moves = [move for move in map(puzzle.find_move, puzzle.allowed) if move]
    found = _turns(moves)
    for move in moves:
        if move.turn is None:
            raise PuzzleError(f"the move {move.name} depends on the state")
        if not move.powers and turns.inverse(move.turn, puzzle.orientations) not in found.values():
            raise PuzzleError(f"the move {move.name} is one-way")
    if not found:
        raise PuzzleError("it has no moves")
    if puzzle.bonds:
        raise PuzzleError("it has bonded pieces")
    if puzzle.forbidden and not forbidden:
        raise PuzzleError("it has forbidden positions")
    if puzzle.has_costs:
        raise PuzzleError("its moves have costs")
    if puzzle.goal_condition is not None:
        raise PuzzleError("its goal is a condition")
    if puzzle.aim:
        kind = "accepts any rotation" if puzzle.aim.any_rotation else "is partial"
        raise PuzzleError(f"its goal {kind}")
    return found


def _rotations(puzzle: Puzzle, moves: dict[str, Turn]) -> dict[str, Turn]:
    """These formats tell rotations from moves by name."""
    if name := next(filter(is_rotation, moves), None):
        raise PuzzleError(f"the move {name} would be taken for a rotation; rename it")
    found = {}
    for name, turn in _turns(puzzle.rotations).items():
        if re.fullmatch("[a-z]+v", name) and not puzzle.split_power(name[:-1].upper() + "v"):
            name = name[:-1].upper() + "v"
        if not is_rotation(name):
            raise PuzzleError(f"the rotation {name} must be named x, y, z or like Uv")
        found[name] = turn
    return found


def _comments(names: dict[str, str], prefix: str = "") -> list[str]:
    escaped = (
        (new, old.encode("ascii", "backslashreplace").decode()) for old, new in names.items()
    )
    return [f"{RENAMED} {prefix}{new} from {old}" for new, old in escaped if new != old]


def _aliases(puzzle: Puzzle, written: dict[str, Turn]) -> dict[str, str]:
    """The aliases that rename a written move or a power of one. No answer needs the others."""
    aliases = _turns(puzzle.aliases) if puzzle.allowed is None else {}
    spellings = {turn: name for name, turn in written.items()}
    for name, turn in written.items():
        if all(alias in spellings for alias in aliases.values()):
            break
        order = turns.order(turn, puzzle.orientations)
        for times in range(2, order if order <= MAX_POWERS else 0):
            back = order - times
            spelled = name + (str(times) if times <= back else f"{back if back > 1 else ''}'")
            if spelled not in written:
                spellings.setdefault(turns.power(turn, times, puzzle.orientations), spelled)
    free = (name for name in aliases if not is_rotation(name) and name not in written)
    return {name: spellings[aliases[name]] for name in free if aliases[name] in spellings}


def _written(
    puzzle: Puzzle, moves: dict[str, Turn], rule: Naming
) -> tuple[dict[str, Turn], dict[str, str], dict[str, str]]:
    """The moves and rotations by their new names, the aliases, and each move's new name."""
    rotations = _rotations(puzzle, moves)
    names = rule(moves, puzzle.orientations)
    written = {names[name]: turn for name, turn in moves.items()} | rotations
    aliases = _aliases(puzzle, written)
    every = written | {
        name: turn for name, turn in _turns(puzzle.aliases).items() if name in aliases
    }
    readable = rule(every, puzzle.orientations)
    is_harmless = all(readable[name] == name for name in written)
    kept = {name: text for name, text in aliases.items() if is_harmless and readable[name] == name}
    return written, kept, names


def _tws(puzzle: Puzzle) -> str:
    own, parts = _moves(puzzle, forbidden=True), list(_parts(puzzle))
    if len(own) > _TWS_MOVES:
        raise PuzzleError(f"it has {len(own)} moves, and twsearch takes {_TWS_MOVES}")
    for name, turn in own.items():
        if turns.order(turn, puzzle.orientations) > _TWS_ORDER:
            raise PuzzleError(f"the move {name} has an order beyond twsearch's {_TWS_ORDER:,}")
    moves, aliases, names = _written(puzzle, own, naming.for_twsearch)
    lines = ["Name " + re.sub(r"[\s#]", "_", naming.in_ascii(puzzle.name)), *_comments(names), ""]
    if len({naming.in_ascii(part.group.name) for part in parts}) < len(parts):
        raise PuzzleError("two sets differ only by letters that twsearch cannot read")
    solved, illegal = [], []
    for part in parts:
        name, k = naming.in_ascii(part.group.name), part.group.orientations
        if len(part.slots) > _TWS_PIECES or max(part.pieces) >= _TWS_WILD or k > _TWS_ORIENTATIONS:
            limits = f"{_TWS_PIECES} pieces and {_TWS_ORIENTATIONS} orientations"
            raise PuzzleError(f"{name} is beyond twsearch's {limits} in a set")
        if re.search(r"^[0-9?#]|\s|^End$", name):
            raise PuzzleError(f"'{name}' cannot be the name of a set")
        if set(part.periods) - {1, k}:
            raise PuzzleError(f"some twists of {name} count only in part")
        lines.append(f"Set {name} {len(part.slots)} {k}")
        twists = [t if p == k else "?" for t, p in zip(part.twists, part.periods, strict=True)]
        solved += _vectors(name, part.pieces, twists)
        numbers, present = piece_numbers(part.group), set(part.pieces)
        for slot, label in sorted(x for x in puzzle.forbidden if x[0] in part.slots):
            if max(present) >= min(len(present), _TWS_ILLEGAL):
                raise PuzzleError(f"Illegal needs pieces numbered 1 to n, n at most {_TWS_ILLEGAL}")
            illegal.append(f"Illegal {name} {slot - part.slots.start + 1} {numbers[label] + 1}")
    lines += ["", "Solved", *solved, "End", ""]
    for name, turn in moves.items():
        lines.append(f"Move {name}")
        for part in parts:
            origins, added = part.of(turn)
            if any(added) or origins != sorted(origins):
                leaving = [twist for _, twist in sorted(zip(origins, added, strict=True))]
                lines += _vectors(naming.in_ascii(part.group.name), origins, leaving)
        lines += ["End", ""]
    lines += [f"MoveAlias {name} {move}" for name, move in aliases.items()]
    return "\n".join(lines + illegal).rstrip() + "\n"


def _vectors(name: str, pieces: list[int], twists: Iterable[object]) -> list[str]:
    words = [str(twist) for twist in twists]
    lines = [name, " ".join(str(piece + 1) for piece in pieces)]
    return lines + [" ".join(words)] * (set(words) != {"0"})


def _kpuzzle(puzzle: Puzzle) -> str:
    moves, aliases, names = _written(puzzle, _moves(puzzle), naming.for_cubing)
    parts = list(_parts(puzzle))
    orbits, pattern = [], {}
    for part in parts:
        name, k = part.group.name, part.group.orientations
        orbits.append({"orbitName": name, "numPieces": len(part.slots), "numOrientations": k})
        pattern[name] = {"pieces": part.pieces, "orientation": part.twists}
        if min(part.periods) < k:
            pattern[name]["orientationMod"] = [period % k for period in part.periods]
    keys = "permutation", "orientationDelta"
    data: dict[str, object] = {"name": puzzle.name, "orbits": orbits, "defaultPattern": pattern}
    data["moves"] = {
        name: {part.group.name: dict(zip(keys, part.of(turn), strict=True)) for part in parts}
        for name, turn in moves.items()
    }
    if aliases:
        data["derivedMoves"] = aliases
    if renamed := {new: old for old, new in names.items() if new != old}:
        data[RENAMED_KEY] = renamed
    text = json.dumps(data, indent=2, ensure_ascii=False)
    return re.sub(r"\[\n([\s0-9,]+)\]", lambda m: f"[{' '.join(m[1].split())}]", text) + "\n"


def _gap(puzzle: Puzzle) -> str:
    moves = _moves(puzzle)
    spelled = naming.for_gap(moves)
    lines, names = [f"# {puzzle.name}", *_comments(spelled, "M_")], []
    for name, turn in zip(spelled.values(), moves.values(), strict=True):
        images = turns.on_points(turn, puzzle.orientations)
        backward = turns.cycles(Turn(tuple(images), (0,) * len(images)))
        cycles = [",".join(str(point + 1) for point in c[:1] + c[:0:-1]) for c in backward]
        # The prefix keeps clear of GAP's own names, such as E and X.
        names.append("M_" + re.sub(r"[^A-Za-z0-9_]", r"\\\g<0>", name.removeprefix("M_")))
        lines.append(f"{names[-1]}:=({')('.join(cycles)});")
    if len(set(names)) < len(names):
        raise PuzzleError("two moves differ only by the prefix M_")
    like: dict[tuple[int, int, int], list[int]] = {}
    point = 0
    for number, part in enumerate(_parts(puzzle)):
        for piece, twist, period in zip(part.pieces, part.twists, part.periods, strict=True):
            for sticker in range(part.group.orientations):
                point += 1
                like.setdefault((number, piece, (sticker - twist) % period), []).append(point)
    lines += [f"Gen:=[{','.join(names)}];", f"ip:={list(like.values())};".replace(" ", "")]
    return "\n".join(lines) + "\n"

"""From a path or a bundled name to a Puzzle."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from puzzledsl import resources
from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.geometry import short_form, twizzle
from puzzledsl.model.level_text import game_of
from puzzledsl.model.level_text import level_text as level_text
from puzzledsl.model.parts import Metric
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.textfile import decode, read_text

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

    from puzzledsl.formats.levels import LevelEntry

_SHORT_FORM_FILE = "<geometry>.puzzle"


def load(
    source: str | os.PathLike[str],
    *,
    params: Mapping[str, int] | None = None,
    metric: Metric | None = None,
    moves: str | Iterable[str] | None = None,
    goal: str | None = None,
    any_rotation: bool = False,
    level: str | os.PathLike[str] | None = None,
) -> Puzzle:
    """Read a puzzle from a file in any supported format, a bundled name, or a form like `d f 0.7`.

    `params` overrides the file's `param` values, and `level` takes the place of its own: it is a
    picture, a file with one, or `FILE#N`. The rest is passed to `Puzzle.using`.
    """
    if not isinstance(source, str | os.PathLike):
        raise PuzzleError(f"a puzzle is a path or a bundled name, not {type(source).__name__}")
    puzzle = from_text(*source_text(os.fspath(source)), params)
    if level is not None:
        puzzle = with_given_level(puzzle, level)
    return puzzle.using(metric=metric, moves=moves, goal=goal, any_rotation=any_rotation)


def with_level(puzzle: Puzzle, text: str, *, place: str = "", is_drawn: bool = True) -> Puzzle:
    """The same rules, parameters, metric, goal and allowed moves on another level.

    An error begins with `place`. Unless `is_drawn`, the file's `look` is left out to save time.
    """
    from puzzledsl.language.build import build_level  # lark is slow to import

    game = game_of(puzzle)
    try:
        other = build_level(game, text, is_drawn=is_drawn)
        return other.using(
            metric=puzzle.metric if puzzle.metric != other.metric else None,
            moves=puzzle.allowed,
            goal=_named_goal(puzzle),
            any_rotation=bool(puzzle.aim and puzzle.aim.any_rotation),
        )
    except PuzzleError as fault:
        raise PuzzleError(f"{place}: {fault}" if place else str(fault)) from None


def with_given_level(puzzle: Puzzle, given: str | os.PathLike[str]) -> Puzzle:
    """The same for what a user gives: a level's text, its file, or `FILE#N`."""
    from puzzledsl.formats.levels import read_one_level

    return with_level_entry(puzzle, read_one_level(given, game_of(puzzle).level.format))


def with_level_entry(puzzle: Puzzle, level: LevelEntry, *, is_drawn: bool = True) -> Puzzle:
    if level.fault:
        raise PuzzleError(f"{level.place}: {level.fault}")
    return with_level(puzzle, level.text, place=level.place, is_drawn=is_drawn)


def _named_goal(puzzle: Puzzle) -> str | None:
    """The name of the goal that was chosen in place of the default."""
    aim = puzzle.aim
    is_named = aim and any(replace(g, any_rotation=aim.any_rotation) == aim for g in puzzle.goals)
    return aim.name if aim and is_named else None


def source_text(name: str) -> tuple[str, str]:
    """The text that a name stands for, and its file."""
    if short_form.is_short_form(name) and not os.path.exists(name):
        return short_form.puzzle_text(name), _SHORT_FORM_FILE
    if _is_path(name):
        return read_text(name), name
    if name not in bundled_names() and (meant := _known_as(name)):
        if short_form.is_short_form(meant):
            return short_form.puzzle_text(meant), _SHORT_FORM_FILE
        name = meant
    return bundled_text(name), str(_bundled_file(name))


def from_text(text: str, path: str, params: Mapping[str, int] | None) -> Puzzle:
    from puzzledsl.formats import read_puzzle

    puzzle = read_puzzle(text, path, params)
    # A short form is Twizzle's way to name a puzzle, so its user may expect Twizzle's moves.
    if path == _SHORT_FORM_FILE and (note := twizzle.note_on_other_meanings(puzzle)):
        return replace(puzzle, notes=(*puzzle.notes, note))
    return puzzle


def bundled_names() -> list[str]:
    names = (file.name for file in resources.bundled("puzzles").iterdir())
    return sorted(name.removesuffix(".puzzle") for name in names if name.endswith(".puzzle"))


def bundled_text(name: str) -> str:
    file = _bundled_file(name)
    return decode(file.read_bytes(), str(file))


def describe_bundled(name: str) -> str:
    """The first comment line of a bundled puzzle."""
    lines = bundled_text(name).split("\n")
    return next((line[1:].strip() for line in lines if line.startswith("#")), "")


def _is_path(name: str) -> bool:
    """A file wins over the bundled puzzle of the same name, but a folder does not."""
    is_hidden = os.path.isdir(name) and (name in bundled_names() or _known_as(name))
    if os.path.exists(name) and not is_hidden:
        return True
    if "\n" in name:
        raise PuzzleError("load takes a path or a bundled name; use parse for a puzzle's text")
    return bool(os.path.dirname(name))


def _bundled_file(name: str) -> Traversable:
    names = bundled_names()
    if name not in names:
        known = [*names, *_other_names("puzzles")]
        hint = _hint_with_parameters(name) or suggestion(name.removesuffix(".puzzle"), known)
        hint = hint or f"; the bundled puzzles are {', '.join(names)}"
        raise PuzzleError(f"{name}: no such file or bundled puzzle{hint}")
    return resources.bundled("puzzles") / f"{name}.puzzle"


def _known_as(name: str) -> str | None:
    """The bundled name or the short form that a common name, such as `3x3x3`, stands for."""
    known = {each: each for each in bundled_names()} | _other_names("puzzles")
    return next((known[each] for each in known if _plain(each) == _plain(name)), None)


def _hint_with_parameters(name: str) -> str:
    for pattern, hint in _other_names("hints").items():
        if match := re.fullmatch(pattern, _plain(name)):
            return f"; try {match.expand(hint)}"
    return ""


def _other_names(table: str) -> dict[str, str]:
    import tomllib  # Few commands need it.

    text = (resources.bundled("puzzles") / "names.toml").read_text(encoding="utf-8")
    return dict(tomllib.loads(text)[table])


def _plain(name: str) -> str:
    return re.sub(r"[-\s_'’]", "", name.casefold().replace("×", "x"))

"""What the page can ask for. Each task yields events, and runs in a process that can be stopped.

Puzzles and states come as text, and are never taken for the names of files.
"""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from puzzledsl import api, draw, language
from puzzledsl.draw import colours, shapes, vector
from puzzledsl.draw.painting import Misfit, Palette
from puzzledsl.draw.scene import Scene
from puzzledsl.errors import OutOfBudget, PuzzleError, Unsolvable
from puzzledsl.model import turns
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime.budget import Budget, Progress

Event = dict[str, Any]

MOST_BUTTONS = 400
FIRST_SECONDS, GROWTH = 0.005, 2  # of the solves that follow each other
MOST_SECONDS = 3600
CHECK_SECONDS = 2  # to look for a proof that a state cannot be solved

_FILE = "text"
_PLACE = re.compile(rf"{_FILE}:([0-9]+):([0-9]+): (.*)")


@dataclass(frozen=True)
class Request:
    text: str
    state: str | None = None  # by default the start, or else the goal
    moves: str = ""
    painted: dict[int, int] | None = None  # a brush for each shape
    seconds: float = 1.0
    memory: str | None = None
    threads: int | None = None
    progress: Progress | None = None

    @property
    def limits(self) -> dict[str, Any]:
        return {"memory": self.memory, "threads": self.threads, "progress": self.progress}

    @property
    def start(self) -> State:
        return _opened(self.text).puzzle.apply("", self.state)


class _Opened:
    def __init__(self, puzzle: Puzzle) -> None:
        self.puzzle, self.scene = puzzle, Scene(puzzle)

    @cached_property
    def palette(self) -> Palette:
        return Palette(self.puzzle, self.scene)

    def view(self, cells: Cells) -> Event:
        puzzle, drawn = self.puzzle, self.scene.shapes(cells)
        body = vector.elements(drawn, empty_captions=True) + vector.highlight("")
        moves = puzzle.moves[:MOST_BUTTONS]
        return {
            "state": str(State(puzzle, cells)),
            "svg": vector.frame(shapes.bounds(drawn), body, puzzle.name),
            "solved": puzzle.player.is_solved(cells, puzzle.home),
            "legal": [puzzle.player.step(cells, move) is not None for move in moves],
        }


@lru_cache(maxsize=2)
def _opened(text: str) -> _Opened:
    return _Opened(language.parse(text, file=_FILE))


def check(request: Request) -> Iterator[Event]:
    """The state is kept if it still is one."""
    opened = _opened(request.text)
    puzzle, cells = opened.puzzle, opened.puzzle.origin
    with suppress(PuzzleError):
        cells = request.start.cells
    keys = _keys(puzzle)
    moves = [{"name": m.name, "key": keys.get(m.name, "")} for m in puzzle.moves[:MOST_BUTTONS]]
    yield {"name": puzzle.name, "moves": moves, "view": opened.view(cells)}


def play(request: Request) -> Iterator[Event]:
    end = request.start.puzzle.apply(request.moves, request.start)
    yield {"view": _opened(request.text).view(end.cells)}


def brushes(request: Request) -> Iterator[Event]:
    palette = _opened(request.text).palette
    if not palette.brushes:
        raise PuzzleError("This picture cannot be painted; type the state instead.")
    listed = [brush._asdict() | {"ink": colours.ink(brush.fill)} for brush in palette.brushes]
    yield {"brushes": listed, "painted": palette.painted(request.start.cells)}


def paint(request: Request) -> Iterator[Event]:
    opened, cells = _opened(request.text), request.start.cells
    painted, palette = request.painted or {}, opened.palette
    is_known = all(0 <= brush < len(palette.brushes) for brush in painted.values())
    if not is_known or painted.keys() != palette.painted(cells).keys():
        raise PuzzleError("the painting is not of this puzzle")
    yield {"view": opened.view(palette.read(painted, cells))}


def count(request: Request) -> Iterator[Event]:
    states = api.info(_opened(request.text).puzzle, **request.limits).states
    yield {"states": None if states is None else format(Decimal(states), ",f")}


def scramble(request: Request) -> Iterator[Event]:
    opened = _opened(request.text)
    (state,) = api.scramble(opened.puzzle, progress=request.progress)
    yield {"view": opened.view(state.cells)}


def verify(request: Request) -> Iterator[Event]:
    """Raises Unsolvable where that is soon proved. Otherwise it claims nothing."""
    solver = api.compile(request.start.puzzle, method="optimal", cache=True, **request.limits)
    with suppress(OutOfBudget):
        list(solver.search(request.start, max_depth=0, time=CHECK_SECONDS, **request.limits))
    yield {}


def solve(request: Request) -> Iterator[Event]:
    """Each answer that is better than the last."""
    if not 0 <= request.seconds <= MOST_SECONDS:
        raise PuzzleError(f"the time is from 0 to {MOST_SECONDS:,} seconds")
    solver = api.compile(request.start.puzzle, cache=True, **request.limits)
    clock, seconds, best, rounds = Budget.of(request.seconds), FIRST_SECONDS, None, 0
    while not rounds or not (clock.spent() or (best is not None and best.optimal)):
        if request.progress:
            request.progress("solving" if best is None else "looking for a shorter answer", None)
        share = max(clock.left(), 0) if 3 * seconds > clock.left() else seconds
        seconds, rounds = seconds * GROWTH, rounds + 1
        try:
            found = solver.solve(request.start, time=share, seed=rounds, **request.limits)
        except OutOfBudget:
            if best is None and clock.spent():
                raise
            continue
        if best is None or (found.cost, best.optimal) < (best.cost, found.optimal):
            best, page = found, None
            with suppress(PuzzleError):  # it is too long to play
                page = draw.solution_page(found)
            facts = {"length": len(found), "cost": found.cost, "optimal": found.optimal}
            yield {"answer": str(found), "page": page, **facts}


Task = Callable[[Request], Iterator[Event]]
# A task waits only for those of its own lane, so moves can be played during a compile.
LANES: dict[str, dict[str, Task]] = {
    "picture": {"check": check, "play": play, "brushes": brushes, "paint": paint},
    "count": {"count": count},
    "solver": {"scramble": scramble, "verify": verify, "solve": solve},
}


def failure(error: PuzzleError) -> Event:
    event: Event = {"error": str(error), "unsolvable": isinstance(error, Unsolvable)}
    if place := _PLACE.match(str(error)):
        event |= {"error": place[3], "line": int(place[1]), "column": int(place[2])}
    return event | ({"shapes": error.shapes} if isinstance(error, Misfit) else {})


def _keys(puzzle: Puzzle) -> dict[str, str]:
    """A letter of its name for each declared move if one is free, and the capital to undo it."""
    free, keys = list(string.ascii_lowercase), {}
    allowed = {move.turn: move.name for move in puzzle.moves if move.turn}
    moves = [move for move in puzzle.moves[:MOST_BUTTONS] if move in puzzle.declared]
    for move in sorted(moves, key=lambda move: len(move.name))[: len(free)]:
        free.remove(key := next(c for c in (*move.name.lower(), *free) if c in free))
        keys[move.name] = key
        if move.turn and (back := allowed.get(turns.inverse(move.turn, puzzle.orientations))):
            keys.setdefault(back, key.upper())
    return keys

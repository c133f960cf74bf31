"""The commands that print states: apply, scramble and show."""

import os
import sys
from dataclasses import replace
from typing import Annotated

from typer import Option

from puzzledsl import api
from puzzledsl.cli.options import (
    Limits,
    Moves,
    NotationName,
    Scramble,
    Seed,
    Source,
    StateText,
    count_option,
    refuse,
    text_option,
)
from puzzledsl.cli.output import Output, check_destination, counted
from puzzledsl.cli.terminal import shows_colours


def apply(
    out: Output,
    source: Source,
    sequence: Moves,
    state: StateText = None,
    notation: NotationName = None,
) -> None:
    """Print the state that the moves lead to."""
    start = source.start(state)
    end = start.puzzle.apply(sequence, start, notation=notation)
    out.result({"state": str(end), "solved": end.puzzle.is_solved(end)}, [str(end)])


def scramble(
    out: Output,
    source: Source,
    limits: Limits,
    count: Annotated[int, count_option("N", "How many; 1 by default.", "-n")] = 1,
    seed: Seed = None,
    walk: Annotated[
        int | None, count_option("N", "Play N random moves instead, from the start or the goal.")
    ] = None,
    as_moves: Annotated[
        bool, Option("--as-moves", help="Print moves that lead there; with --goal, to meet it.")
    ] = False,
    at_least: Annotated[
        int | None, count_option("N", "With --as-moves: states that need so many moves.")
    ] = None,
    notation: NotationName = None,
) -> None:
    """Print uniformly random solvable states, or moves that lead to them."""
    if as_moves:
        refuse("--as-moves leads to a uniformly random state", {"--walk": walk})
        whole = replace(source, goal=None, any_rotation=False)
        saved = whole.saved
        for each in api.scramble_moves(
            saved if saved and saved.puzzle == whole.puzzle else whole.puzzle,
            count,
            at_least=at_least or 0,
            goal=source.goal,
            any_rotation=source.any_rotation,
            notation=notation,
            seed=seed,
            progress=out.progress,
            cache=True,
            **vars(limits),
        ):
            spelled = {} if notation is None else {"text": each.text}
            out.result({"state": str(each.state), "moves": each.moves, **spelled}, [each.text])
        return
    budgets = {f"--{name}": value for name, value in vars(limits).items()}
    refuse("it is for --as-moves", {"--at-least": at_least, "--notation": notation, **budgets})
    if walk is not None:
        _print_walks(out, source, walk, count, seed)
        return
    for text in map(str, api.scramble(source.puzzle, count, seed=seed, progress=out.progress)):
        out.result({"state": text}, [text])


def _print_walks(out: Output, source: Source, length: int, count: int, seed: int | None) -> None:
    for walk in api.random_walks(source.puzzle, length, count, seed=seed, progress=out.progress):
        text = str(walk.state)
        record = {"state": text, "moves": walk.moves, "known_solvable": walk.known_solvable}
        out.result(record, [text])
        if len(walk.moves) < length:
            out.note(f"this walk has {counted(len(walk.moves), 'move')}, as it met dead ends")
        if not walk.known_solvable:
            out.note("it is not known whether this state can be solved")


def show(
    out: Output,
    source: Source,
    state: StateText = None,
    scramble: Scramble = None,
    svg: Annotated[str | None, text_option("FILE", "Write the picture as SVG.")] = None,
    notation: NotationName = None,
) -> None:
    """Draw a state, by default the start or the goal."""
    from puzzledsl import draw

    check_destination(svg, source.name, state)
    if scramble is None:
        refuse("it is for the moves of a --scramble", {"--notation": notation})
    shown = source.start(state, scramble, notation)
    if svg is not None:
        out.document(draw.svg(shown), svg)
    elif out.as_json:
        out.result({"state": str(shown), "svg": draw.svg(shown)}, ())
    else:
        wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        picture = draw.terminal(shown, colour=wanted and sys.stdout.isatty() and shows_colours())
        out.raw(picture.rstrip("\n") + "\n")

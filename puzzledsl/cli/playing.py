"""The command that opens the playground."""

import threading
from typing import Annotated

from typer import Argument, Option

from puzzledsl import loading
from puzzledsl.cli.options import Level, Limits, Source, refuse
from puzzledsl.cli.output import Output
from puzzledsl.errors import PuzzleError

_FIRST_PUZZLE = "cube3"


def play(
    out: Output,
    limits: Limits,
    name: Annotated[
        str, Argument(metavar="[PUZZLE]", help="The puzzle to start with.", show_default=False)
    ] = "",
    level: Level = None,
    port: Annotated[
        int,
        Option(metavar="N", min=0, max=65535, help="A free one by default.", show_default=False),
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a local page on which to write, play, paint and solve puzzles."""
    import webbrowser  # this and formats would slow the start of every other command

    refuse("the page has its own choice of time", {"--time": limits.time})
    try:
        from puzzledsl.playground.server import Playground
    except ImportError:
        raise PuzzleError("play needs Flask: install the extra puzzledsl[play]") from None
    if not name:
        refuse("no puzzle is named", {"--level": level})
    text = _text_of(name, level) if name else loading.bundled_text(_FIRST_PUZZLE)
    playground = Playground(text, port, {"memory": limits.memory, "threads": limits.threads})
    out.result({"url": playground.url}, [playground.url])
    out.note("the playground is at that address until you press Ctrl-C")
    if not no_browser:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=[playground.url], daemon=True).start()
    playground.serve()


def _text_of(name: str, level: str | None) -> str:
    """A .puzzle file is opened as it is, faults and all. Any other, or a level, is converted."""
    from puzzledsl import formats

    source = Source(name, level=level)
    if source.saved or level is not None:
        return formats.convert(source.puzzle, "puzzle")
    text, path = loading.source_text(name)
    if formats.format_of(text, path) == "puzzle":
        return text
    return formats.convert(loading.from_text(text, path, None), "puzzle")

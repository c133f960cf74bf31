"""The list of commands, and how each one's outcome becomes an exit status."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from puzzledsl.batch.records import error_record
from puzzledsl.cli import (
    algorithms,
    building,
    counting,
    exporting,
    generating,
    inspecting,
    playing,
    solving,
    states,
    tables,
)
from puzzledsl.cli.options import Json
from puzzledsl.cli.output import Output, PipeClosed
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.runtime import jit, quotas
from puzzledsl.storage.release import package_version

Command = Callable[..., int | None]

_COMMANDS: dict[str, Command] = {
    "compile": building.compile_puzzle,
    "solve": solving.solve,
    "shorten": solving.shorten,
    "algorithms": algorithms.algorithms,
    "info": inspecting.info,
    "table": tables.table,
    "distances": counting.distances,
    "apply": states.apply,
    "scramble": states.scramble,
    "generate": generating.generate,
    "show": states.show,
    "play": playing.play,
    "list": inspecting.list_puzzles,
    "convert": building.convert,
    "export": exporting.export,
}
_PIPE_CLOSED = 141  # what a shell reports for SIGPIPE
_DASHED_MOVES = re.compile(r"-(?!-|h$|D$|D.*=).+", re.DOTALL)


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    app = typer.Typer(
        rich_markup_mode=None,
        no_args_is_help=True,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_program)
    named = [name for name in _COMMANDS if name in arguments[:1]]  # setting up all takes time
    for name in named or _COMMANDS:
        app.command(name)(_with_flat_options(_COMMANDS[name]))
    if arguments and arguments[0] in ("apply", "shorten"):
        # A leading space keeps moves such as -r0 from being read as options.
        arguments = [f" {word}" if _DASHED_MOVES.fullmatch(word) else word for word in arguments]
    try:
        typer.main.get_command(app).main(list(arguments), "puzzledsl")
    except SystemExit as ending:
        return int(ending.code or 0)
    return 0


def _print_version(asked: bool) -> None:
    if asked:
        raise typer.Exit(_status(lambda out: out.line(f"puzzledsl {package_version()}"), False))


def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Describe a puzzle in a small language, and a compiler derives its solver."""


def _with_flat_options(command: Command) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter, and --json in place of `out`."""
    only_named = inspect.Parameter.KEYWORD_ONLY
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += inspect.signature(groups[name]).parameters.values()
        elif name != "out":
            flat.append(parameter)
    flat.append(inspect.Parameter("as_json", only_named, default=False, annotation=Json))

    def call(as_json: bool, **values: Any) -> None:
        threads = values.get("threads")

        def work(out: Output) -> int | None:
            built = {
                name: group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
                for name, group in groups.items()
            }
            with quotas.at_most(threads):
                return command(out=out, **built, **values)

        raise typer.Exit(_status(work, as_json))

    signature = inspect.Signature([parameter.replace(kind=only_named) for parameter in flat])
    call.__dict__["__signature__"] = signature
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    call.__doc__ = command.__doc__
    return call


def _status(work: Callable[[Output], int | None], as_json: bool) -> int:
    out = Output(as_json)
    try:
        with out.progress, jit.reporting(out.progress):
            return work(out) or 0
    except PipeClosed:
        return _PIPE_CLOSED
    except MemoryError:
        failure: PuzzleError = OutOfBudget("the machine ran out of memory; try less --memory")
    except OSError as error:
        failure = PuzzleError(str(error))
    except PuzzleError as error:
        failure = error
    return out.failure(error_record(failure))

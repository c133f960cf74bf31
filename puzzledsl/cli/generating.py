"""The command that makes new levels."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from puzzledsl import api
from puzzledsl.batch.records import error_record
from puzzledsl.cli.options import Limits, Seed, Source, count_option
from puzzledsl.cli.output import Output


def generate(
    out: Output,
    source: Source,
    limits: Limits,
    at_least: Annotated[
        int | None, count_option("N", "The least cost of a shortest solution.", least=1)
    ] = None,
    unique: Annotated[
        bool,
        Option("--unique", help="One shortest solution, but for independent moves' order."),
    ] = False,
    count: Annotated[int, count_option("N", "How many; 1 by default.", "-n")] = 1,
    seed: Seed = None,
) -> int:
    """Print new levels with the pieces of the given one. --time is for each, 60 by default."""
    from puzzledsl.generating.levels import NoLevel  # The other commands start sooner without it.

    puzzle, options = source.puzzle, vars(limits)
    levels = api.generate(
        puzzle, count, at_least=at_least, unique=unique, seed=seed, progress=out.progress, **options
    )
    try:
        for level in levels:
            out.result(asdict(level), [f"; cost {level.cost}", *level.level.split("\n")])
    except NoLevel as error:
        record = error_record(error) | {"best": error.best and asdict(error.best)}
        status = out.failure(record)
        if error.best:
            out.note(error.best.level)
        return status
    return 0

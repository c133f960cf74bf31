"""The command that writes a solver as a module of Python or JavaScript."""

import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from puzzledsl.cli.building import summary_lines
from puzzledsl.cli.options import (
    Choice,
    Destination,
    Limits,
    Seed,
    Size,
    Source,
    refuse,
    text_option,
)
from puzzledsl.cli.output import Output, check_destinations
from puzzledsl.contract import Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.planning.recipes import is_macro_table
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import reporting
from puzzledsl.storage import atomic

if TYPE_CHECKING:
    from puzzledsl.planning.exports import Export

# For each ending of a JavaScript module, TypeScript looks for its declarations under this one.
_DECLARATIONS = {".mjs": ".d.mts", ".js": ".d.ts"}
_PYTHON_ENDINGS = (".py", ".pyw", ".txt", "")  # Any other promises another language.


def export(
    out: Output,
    source: Source,
    choice: Choice,
    limits: Limits,
    seed: Seed = None,
    output: Destination = None,
    size: Size = None,
    start_time: Annotated[
        float | None, text_option("SECONDS", "The module may build its tables for so long.")
    ] = None,
    solve_time: Annotated[
        float | None, text_option("SECONDS", "The module's usual time for a state.")
    ] = None,
) -> None:
    """Write a solver as one file of Python (.py) or JavaScript (.mjs) that needs nothing else."""
    from puzzledsl.exporting.languages import JAVASCRIPT, PYTHON, type_declarations
    from puzzledsl.planning.exports import Request, exported

    declarations = _declarations_beside(output)
    check_destinations(source.name, output, declarations)
    language = JAVASCRIPT if declarations else PYTHON
    request = Request.of(language.name, size, start_time, solve_time)
    saved = source.saved if source.saved and source.saved.puzzle == source.puzzle else None
    if saved and language is PYTHON and size is None and choice.recipe() == Recipe():
        budgets = {f"--{name}": value for name, value in vars(limits).items()}
        refuse(f"{source.name} is compiled already", budgets | {"--seed": seed})
    budget = Budget.of(limits.time, limits.memory, limits.threads, seed, out.progress)
    with reporting(out.progress):
        origin = saved._compiled if saved else source.puzzle
        made = exported(origin, choice.recipe(), request, limits.time, budget)

    is_by_macros = is_macro_table(made.summary.method)
    if saved and is_by_macros and not is_macro_table(method := saved.summary.method):
        out.note(f"the module solves by macros, so its answers may be longer than by {method}")
    if output is None:
        out.document(made.text, None)
        return
    content = made.text.encode()
    if declarations:  # They are the same for every module, so they also suit an older one.
        atomic.write_bytes(declarations, [type_declarations().encode()])
    atomic.write_bytes(output, [content])
    _report(out, made, output, len(content), declarations)


def _declarations_beside(output: str | None) -> str | None:
    """None for Python."""
    stem, ending = os.path.splitext(output or "")
    if ending.lower() in _DECLARATIONS:
        return stem + _DECLARATIONS[ending.lower()]
    if ending.lower() not in _PYTHON_ENDINGS:
        raise PuzzleError(
            f"export writes Python or JavaScript, and {output} ends in {ending}; "
            "end it in .py, .mjs or .js"
        )
    return None


def _report(out: Output, made: "Export", output: str, size: int, declarations: str | None) -> None:
    start, solve = made.allowance.start_seconds, made.allowance.solve_seconds
    record = {"file": output, "declarations": declarations, "bytes": size}
    times = {"start_time": start, "solve_time": solve}
    out.result({**record, **times, **asdict(made.summary)}, ())

    solving = f", and {solve:g} s for a state" if solve else ""
    beside = f", and its types in {declarations}" if declarations else ""
    for line in summary_lines(made.summary):
        out.note(line)
    out.note(f"planned for up to {start:g} s of start-up{solving}")
    out.note(f"wrote {output}: {size:,} bytes{beside}")

"""The commands that write a file: compile and convert."""

import os
import re
import time
from dataclasses import asdict
from typing import Annotated

from puzzledsl.cli.options import Choice, Destination, Limits, Seed, Size, Source, text_option
from puzzledsl.cli.output import Output, check_destination
from puzzledsl.contract import Summary
from puzzledsl.errors import PuzzleError
from puzzledsl.runtime.budget import write_size

_FORMATS = {".puzzle": "puzzle", ".tws": "tws", ".json": "kpuzzle", ".gap": "gap", ".g": "gap"}


def compile_puzzle(
    out: Output,
    source: Source,
    choice: Choice,
    limits: Limits,
    seed: Seed = None,
    output: Destination = None,
    size: Size = None,
) -> None:
    """Derive a solver and write it to NAME.solver."""
    source.expect_compile()
    puzzle = source.puzzle
    if output is None:  # the name comes from a file, and must not lead to another folder
        output = (re.sub(r"[^\w.+-]", "_", puzzle.name).lstrip(".-") or "puzzle") + ".solver"
    check_destination(output, None if source.saved else source.name)
    began = time.perf_counter()
    solver = choice.compile(puzzle, "auto", limits, out.progress, seed, cache=False, size=size)
    solver.save(output)
    written, seconds = os.path.getsize(output), time.perf_counter() - began
    summary = solver.summary
    out.result(
        {"file": output, "bytes": written, "seconds": round(seconds, 3), **asdict(summary)},
        [*summary_lines(summary), f"wrote {output}: {write_size(written)}, in {seconds:.1f} s"],
    )


def summary_lines(summary: Summary) -> list[str]:
    lines = [f"method: {summary.method} ({summary.why})"]
    lines += [f"  {detail}" for detail in summary.details]
    if summary.mean_length is not None:
        how = "exact" if summary.mean_is_exact else "measured on random states"
        lines.append(f"mean solution length: {summary.mean_length:,.2f} ({how})")
    lines += [f"not {name}: {why}" for name, why in summary.rejected]
    if summary.cut:
        lines.append(f"--time cut short: {'; '.join(summary.cut)}")
    return lines


def convert(
    out: Output,
    source: Source,
    output: Destination = None,
    to: Annotated[
        str | None, text_option("FORMAT", "puzzle, tws, kpuzzle or gap; by default, -o's ending.")
    ] = None,
) -> None:
    """Write a puzzle in another format."""
    from puzzledsl import formats

    check_destination(output, source.name)
    if to is None:
        to = "puzzle" if output is None else _FORMATS.get(os.path.splitext(output)[1].lower())
    if to is None:
        raise PuzzleError(f"{output} ends in none of {', '.join(_FORMATS)}; add --to FORMAT")
    out.document(formats.convert(source.puzzle, to), output)

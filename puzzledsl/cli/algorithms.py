"""The command that lists every case between two goals, with its algorithms."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated

from puzzledsl import api
from puzzledsl.batch.records import Record, error_record, moves_record
from puzzledsl.cli.options import (
    Adjust,
    Limits,
    Scheduler,
    Source,
    cluster_at,
    count_option,
    read_number,
    text_option,
)
from puzzledsl.cli.output import Output, check_destinations, counted
from puzzledsl.cli.progress import plain
from puzzledsl.solution import AlgorithmCase

_HEADINGS = "case probability state rank before algorithm after length cost problem"


@dataclass(frozen=True)
class Wanted:
    from_goal: Annotated[str, text_option("GOAL", "The goal that every case meets.", "--from")]
    adjust: Adjust = None
    limit: Annotated[int, count_option("N", "The best N of each case; 1 by default.", least=1)] = 1
    slack: Annotated[int, count_option("K", "Among those up to K moves over the shortest.")] = 0


def algorithms(
    out: Output,
    source: Source,
    wanted: Wanted,
    limits: Limits,
    cost: Annotated[
        list[str] | None, text_option("MOVE=N", "Rank by costs, with this one.")
    ] = None,
    csv_file: Annotated[str | None, text_option("FILE", "Write a spreadsheet.", "--csv")] = None,
    html: Annotated[str | None, text_option("FILE", "Write a sheet with pictures.")] = None,
    resume: Annotated[
        str | None, text_option("FILE", "Keep the finished cases here, and go on from them.")
    ] = None,
    scheduler: Scheduler = None,
) -> int:
    """List every case between two goals, with its probability and its best algorithms."""
    check_destinations(source.name, csv_file, html, resume)
    puzzle, saved, cases = source.puzzle, source.saved, []
    with cluster_at(scheduler) as executor:
        for case in api.algorithms(
            saved if saved and saved.puzzle == puzzle else puzzle,
            costs=dict(read_number(text, "--cost", "F=2") for text in cost or ()),
            resume=resume,
            executor=executor,
            progress=out.progress,
            cache=True,
            **vars(wanted),
            **vars(limits),
        ):
            out.result(_record(case), _lines(case))
            cases.append(case)
    if csv_file is not None:
        out.save(_spreadsheet(cases), csv_file)
    if html is not None:
        from puzzledsl import draw

        ends = f"from {wanted.from_goal} to {puzzle.aim.name if puzzle.aim else 'solved'}"
        out.save(draw.algorithms_page(puzzle, cases, f"{puzzle.name}, {ends}"), html)
    statuses = [error_record(case.problem)["status"] for case in cases if case.problem]
    if not out.as_json:
        lacking = sum(not case.algorithms for case in cases)
        out.note(counted(len(cases), "case") + f"; no algorithm for {lacking:,}" * bool(lacking))
    return int(max(statuses, default=0))


def _record(case: AlgorithmCase) -> Record:
    found = [moves_record(each) for each in case.algorithms]
    share = {"probability": float(case.probability), "fraction": str(case.probability)}
    record = {"case": case.number, "state": str(case.state), **share, **(found[0] if found else {})}
    record |= {"shortest": case.shortest, "algorithms": found}
    return record | (error_record(case.problem) if case.problem else {})


def _lines(case: AlgorithmCase) -> Iterator[str]:
    yield f"case {case.number}, probability {case.probability}: {case.state}"
    yield from (f"  {each}  // {case.measure(each)}" for each in case.algorithms)
    if case.problem:
        yield f"  {'the list may be incomplete' if case.algorithms else 'none'}: {case.problem}"


def _spreadsheet(cases: Iterable[AlgorithmCase]) -> str:
    """A row for each algorithm. A probability is a decimal, since 1/18 would become a date."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADINGS.split())
    for case in cases:
        known = case.number, float(case.probability), _as_text(case.state)
        problem = _as_text(case.problem or "")
        for rank, each in enumerate(case.algorithms, 1):
            parts = [_as_text(" ".join(names)) for names in each.split()]
            writer.writerow([*known, rank, *parts, len(each.split()[1]), each.cost, problem])
        if not case.algorithms:
            writer.writerow([*known, *[""] * 6, problem])
    return "\ufeff" + text.getvalue()  # without this mark, Excel does not read UTF-8


def _as_text(value: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name such as -r0 as a formula."""
    text = plain(str(value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

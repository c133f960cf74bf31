"""How solutions are printed: one by itself, or a batch of them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from puzzledsl.batch.records import UNSOLVABLE, Record
from puzzledsl.cli.output import Output, counted
from puzzledsl.cli.progress import plain
from puzzledsl.formats.case import Case
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.solution import Solution, Step, bracketed

if TYPE_CHECKING:
    from puzzledsl.batch.streaming import Block

_LONGEST_GOAL = 400  # characters that a verdict shows; its start is enough to know it by


def print_single(
    out: Output,
    records: Iterable[Record],
    case: Case,
    html: str | None,
    lists: bool,
    hint: str,
    *,
    notation: str | None,
) -> int:
    first, count = None, 0
    for record in records:
        del record["index"], record["line"], record["question"]
        if case.random and not count and not out.as_json and "state" in record:
            out.note(f"state: {record['state']}")
        if "error" in record:
            is_hinted = hint and record["status"] == UNSOLVABLE
            problem = f"{_problem(record)}; {hint}" if is_hinted else _problem(record)
            return out.failure(record | {"error": problem})
        out.result(record, move_lines(record))
        if "unfinished" in record:
            out.note(_problem(record))
        else:
            first, count = first or record, count + 1
    if first and not out.as_json:
        out.note(
            f"{counted(count, 'solution')}; the first has " * lists + verdict(first, case.puzzle)
        )
    if first and not out.as_json and "found_by" in first:
        out.note(_provenance(first))
    if first and html is not None:
        from puzzledsl import draw

        out.save(draw.solution_page(_solution(first, case), notation=notation or None), html)
    return 0


def _solution(record: Record, case: Case) -> Solution:
    steps = record.get("steps", ())
    return Solution(
        record["moves"],
        case.state or case.puzzle.state(record["state"]),
        optimal=record["optimal"],
        lower_bound=record["lower_bound"],
        steps=tuple(Step(step["name"], step["moves"], step.get("achieves", "")) for step in steps),
        cost=record["cost"],
        free=(len(record.get("before", ())), len(record.get("after", ()))),
    )


def print_batch(
    out: Output,
    records: Iterable[Record | Block],
    count: int | None,
    lists: bool,
    hint: str,
    noun: str = "state",
) -> int:
    """`count` is None for cases that are read as they are solved."""
    status, failures, has_unsolvable, reached = 0, 0, False, 0
    for record in records:
        if not isinstance(record, dict):
            _report(out, record.first_index, count)
            out.raw("".join(_json_lines(record) if out.as_json else _text_lines(record)))
            continue
        reached = record["index"] + 1
        _report(out, reached, count)
        out.result(record, _batch_lines(record, lists))
        status, failures = max(status, record.get("status", 0)), failures + ("error" in record)
        has_unsolvable |= record.get("status") == UNSOLVABLE
    if failures:
        note = f"no answer for {failures:,} of {counted(count or reached, noun)}"
        out.note(f"{note}; {hint}" if hint and has_unsolvable else note)
    return status


def _report(out: Output, done: int, count: int | None) -> None:
    if count:
        out.progress("solving the batch", done / count)
    else:
        out.progress(f"solving the batch: {done:,} done")


def _json_lines(block: Block) -> list[str]:
    """What json.dumps would make of the block's records, which would take three times as long."""
    names = ("" if name is None else f' "name": {json.dumps(name)},' for name in block.names)
    texts, lengths = block.texts(json.dumps, ", "), block.lengths.tolist()
    shared = {
        "optimal": False,
        "lower_bound": block.lower_bound,
        "seconds": round(block.seconds, 6),
    }
    ending = json.dumps(shared)[1:]
    columns = block.lines, names, block.questions, texts, lengths
    rows = enumerate(zip(*columns, strict=True), block.first_index)
    return [
        f'{{"index": {index}, "line": {line},{name} "question": "{question}", '
        f'"moves": [{text}], "length": {n}, "cost": {n}, {ending}\n'
        for index, (line, name, question, text, n) in rows
    ]


def _text_lines(block: Block) -> list[str]:
    rows = zip(block.names, block.texts(plain, " "), strict=True)
    return [f"{text}\n" if name is None else f"{plain(name)}: {text}\n" for name, text in rows]


def _batch_lines(record: Record, lists: bool) -> Iterator[str]:
    lines = move_lines(record) or [f"error: {_problem(record).splitlines()[0]}"]
    if "found_by" in record:
        lines[-1] += f"  // {_provenance(record)}"
    if "moves" in record and "state" in record:
        lines[-1] += f"  // from {record['state']}"
    # Unless each state has exactly one line, each line has to say whose it is.
    ambiguous = lists or "steps" in record
    label = record.get("name", f"line {record['line']}" if ambiguous else None)
    yield from (line if label is None else f"{label}: {line}" for line in lines)


def move_lines(record: Record) -> list[str]:
    """Steps carry their names as comments, so the lines can be given back as moves."""
    if "steps" not in record:
        return [_text(record)] if "moves" in record else []
    parts = [(_text(step), step["name"]) for step in record["steps"]]
    width = min(max(len(moves) for moves, _ in parts), 60)
    return [f"{moves:<{width}}  // {name}" for moves, name in parts]


def _text(record: Record) -> str:
    if "text" in record:
        return str(record["text"])
    return bracketed(record["moves"], (len(record.get("before", ())), len(record.get("after", ()))))


def _provenance(record: Record) -> str:
    found_by = record["found_by"] or "none needed"
    proved_by = record["proved_by"] or "none needed"
    return f"answer: {found_by}; {'proof' if record['optimal'] else 'lower bound'}: {proved_by}"


def _problem(record: Record) -> str:
    if "unfinished" in record:
        return f"the list may be incomplete: {record['unfinished']}"
    bound = record.get("lower_bound")
    return str(record["error"]) + (f" (proved lower bound: {bound})" if bound else "")


def goal_hint(puzzle: Puzzle, *, is_typed: bool) -> str:
    """What to add to "unsolvable", since the user may well have another goal in mind.

    A state that `is_typed` may come from a source with other conventions, unless it is colours.
    """
    hints = []
    if is_typed and puzzle.aim is None and not puzzle.facelets:
        goal = str(puzzle.goal)
        shown = f'"{goal}"' if len(goal) <= _LONGEST_GOAL else f'"{goal[:_LONGEST_GOAL]}…"'
        hints.append(f"the goal is {shown}, and --target STATE asks for another")
    turned = (puzzle.turned(puzzle.home, move.turn) for move in puzzle.rotations if move.turn)
    is_strict = not (puzzle.aim and (puzzle.aim.any_rotation or puzzle.aim.when is not None))
    if is_strict and any(cells != puzzle.home for cells in turned):
        hints.append("if the puzzle may be held another way, add --any-rotation")
    return "; ".join(hints)


def verdict(record: Record, puzzle: Puzzle) -> str:
    free = len(record.get("before", ())) + len(record.get("after", ()))
    length = counted(record["length"] - free, "move") + f" and {free} to adjust" * bool(free)
    length += f" at a cost of {record['cost']:,}" * puzzle.has_costs
    length += " to the goal as the scramble has rotated it" * record.get("rotated", False)
    if record["optimal"]:
        return f"{length}, optimal"
    bound = record["lower_bound"]
    less = "costs less" if puzzle.has_costs else "has fewer"
    return f"{length}; no solution {less} than {bound}" if bound else length

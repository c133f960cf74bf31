"""The commands that describe puzzles: info and list."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

from typer import Option

from puzzledsl import api, loading
from puzzledsl.batch.records import Record
from puzzledsl.cli.building import summary_lines
from puzzledsl.cli.options import Choice, Limits, Seed, Source, StateText, refuse
from puzzledsl.cli.output import Output, counted, digits
from puzzledsl.contract import Facts
from puzzledsl.errors import PuzzleError
from puzzledsl.model import turns
from puzzledsl.model.puzzle import Puzzle


def info(
    out: Output,
    source: Source,
    limits: Limits,
    seed: Seed = None,
    state: StateText = None,
    method: Annotated[
        bool, Option("--method", help="Compile, and print the stages found as a method block.")
    ] = False,
) -> None:
    """Check a puzzle; print its state count, orbits, move orders, methods, plan and program."""
    if method:
        refuse("the stages are the same from any state", {"--state": state})
        solver = source.compiled(Choice(), "stages", limits, seed, out.progress)
        text = solver.method_text()
        if text is None:
            summary = solver.summary
            raise PuzzleError(
                f"there are no stages: the method is {summary.method} ({summary.why})"
            )
        out.document(text.rstrip("\n") + "\n", None)
        return
    refuse("it is for the compile that --method asks for", {"--time": limits.time, "--seed": seed})
    puzzle = source.starting_at(state)
    facts = api.info(puzzle, memory=limits.memory, threads=limits.threads, progress=out.progress)
    orders = _move_orders(puzzle)
    program = source.saved._compiled.program.lines() if source.saved else facts.program
    record: Record = {
        "name": puzzle.name,
        "kind": facts.kind,
        "states": _exact(facts.states),
        "orbits": facts.orbits,
        "move_orders": orders,
        "methods": dict(facts.methods),
        "plan": facts.plan,
        "rejected": dict(facts.rejected),
        "program": program,
        "notes": [*facts.notes, *puzzle.notes],
    }
    if puzzle.start:
        record["start"] = str(puzzle.start)
        record["dead_ends"] = _exact(facts.dead_ends)
        record["shortest_solutions"] = _exact(facts.shortest_solutions)
        record["shortest_cost"] = facts.shortest_cost
    if facts.group_order is not None:
        record["group_order"] = digits(facts.group_order)
    lines = list(_fact_lines(puzzle, facts, orders))
    if source.saved:
        record["solver"] = asdict(source.saved.summary)
        lines += ["saved solver:", *(f"  {line}" for line in summary_lines(source.saved.summary))]
    title = "program:" if source.saved else "program, if the plan's first method is chosen:"
    out.result(record, [*lines, title, *(f"  {line}" for line in program)])


def _exact(count: int | None) -> str | None:
    """As text, since many readers of JSON round a large number."""
    return None if count is None else digits(count)


def _move_orders(puzzle: Puzzle) -> dict[str, int | None]:
    moves = puzzle.declared if puzzle.allowed is None else puzzle.moves
    return {m.name: turns.order(m.turn, puzzle.orientations) if m.turn else None for m in moves}


def _fact_lines(puzzle: Puzzle, facts: Facts, orders: dict[str, int | None]) -> Iterator[str]:
    yield f"{puzzle.name}: {facts.kind}"
    count = "too many to count" if facts.states is None else digits(facts.states, ",")
    yield f"states: {count}, reachable from the start" if puzzle.initial else f"states: {count}"
    if puzzle.initial:
        yield from _start_lines(puzzle, facts)
    if facts.group_order is not None:
        yield f"group order: {digits(facts.group_order, ',')}"
    alike: dict[int | None, list[str]] = {}
    for name, order in orders.items():
        alike.setdefault(order, []).append(name)
    sections = {
        "orbits": facts.orbits,
        "moves": [
            f"{f'order {order:,}' if order else 'depending on the state'}: {' '.join(names)}"
            for order, names in alike.items()
        ],
        "notations": [notation.name for notation in puzzle.notations if notation.name],
        "goals": [goal.name for goal in puzzle.goals],
        "methods": [f"{name}: {why}" for name, why in facts.methods],
        "plan": [*facts.plan, *(f"not {name}: {why}" for name, why in facts.rejected)],
        "notes": facts.notes,
    }
    for title, entries in sections.items():
        if entries:
            yield f"{title}:"
            yield from (f"  {entry}" for entry in entries)


def _start_lines(puzzle: Puzzle, facts: Facts) -> Iterator[str]:
    unknown = "not counted, as that takes more than the budget"
    if facts.dead_ends is None:
        yield f"dead ends: {unknown}"
    else:
        yield f"dead ends: {facts.dead_ends:,} of them, from which no goal can be reached"
    count, cost = facts.shortest_solutions, facts.shortest_cost
    line = f"shortest solutions: {unknown if count is None else digits(count, ',')}"
    if cost is not None:
        line += f", of cost {cost:,}" if puzzle.has_costs else f", of {counted(cost, 'move')}"
    if count and any(move.cost == 0 for move in puzzle.moves):
        line += "; those that differ only in free moves count as one"
    yield line


def list_puzzles(out: Output) -> None:
    """List the bundled puzzles."""
    names = loading.bundled_names()
    width = max(map(len, names), default=0)
    for name in names:
        about = loading.describe_bundled(name)
        out.result({"name": name, "description": about}, [f"{name:<{width}}  {about}"])

"""The command that counts states by their distance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from typer import Option

from puzzledsl import api
from puzzledsl.batch.records import Record
from puzzledsl.cli.options import (
    Limits,
    Scheduler,
    Source,
    StateText,
    cluster_at,
    count_option,
    refuse,
    text_option,
)
from puzzledsl.cli.output import Output, check_destination
from puzzledsl.contract import Distances
from puzzledsl.model.puzzle import State


@dataclass(frozen=True)
class Cosets:
    subgroup: Annotated[
        str | None, text_option("U,D,R2", "Count the states that these moves lead to.")
    ] = None
    all_cosets: Annotated[
        bool, Option("--all-cosets", help="Add up all cosets of the subgroup.")
    ] = False
    resume: Annotated[
        str | None, text_option("FILE", "Keep the finished cosets here, and go on from them.")
    ] = None


def distances(
    out: Output,
    source: Source,
    limits: Limits,
    cosets: Cosets,
    max_depth: Annotated[int | None, count_option("D", "Count exactly no farther.")] = None,
    state: StateText = None,
    from_start: Annotated[
        bool, Option("--from-start", help="Count by the distance from the start, or from --state.")
    ] = False,
    graph: Annotated[
        str | None, text_option("FILE", "Also write a small puzzle's states and moves as DOT.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """God's algorithm: count the states at each distance from the goal."""
    if cosets.subgroup is None:
        refuse("it needs a --subgroup", {"--all-cosets": cosets.all_cosets})
    else:
        refuse("a coset is counted by the distance to the goal", {"--from-start": from_start})
    if cosets.all_cosets:
        refuse("all cosets together hold every state", {"--state": state})
    else:
        refuse("it is for --all-cosets", {"--resume": cosets.resume, "--scheduler": scheduler})
    check_destination(cosets.resume, source.name)
    check_destination(graph, source.name, source.level, state)
    puzzle = source.starting_at(state)
    if graph is not None:
        refuse("a graph has every state", {"--max-depth": max_depth, "--subgroup": cosets.subgroup})
        dot = api.state_graph(puzzle, time=limits.time, memory=limits.memory, progress=out.progress)
        out.save(dot, graph)
    with cluster_at(scheduler) as executor:
        found = api.distances(
            puzzle,
            max_depth=max_depth,
            from_start=from_start,
            executor=executor,
            progress=out.progress,
            **vars(cosets),
            **vars(limits),
        )
    farthest = [str(state) for state in found.farthest]
    record: Record = {"counts": found.counts, "complete": found.complete, "farthest": farthest}
    if cosets.subgroup is not None:
        bound = None if found.uncounted else len(found.counts) - 1
        record |= {"exact_to": found.exact_to, "uncounted": found.uncounted, "upper_bound": bound}
    out.result(record, list(_lines(found)))


def _lines(found: Distances[State]) -> Iterator[str]:
    counts, total, last = found.counts, sum(found.counts), len(found.counts) - 1
    exact_to = last if found.exact_to is None else found.exact_to
    labels = [f"{'<= ' * (depth > exact_to)}{depth}" for depth in range(len(counts))]
    width = max(len("states"), len(f"{total:,}"))
    yield f"distance  {'states':>{width}}"
    yield from (f"{label:>8}  {n:>{width},}" for label, n in zip(labels, counts, strict=True) if n)
    yield f"{'total':>8}  {total:>{width},}"
    if found.complete:
        mean = sum(depth * count for depth, count in enumerate(counts)) / total
        yield f"mean distance: {mean:,.2f}"
    elif found.exact_to is None:
        yield "stopped at the depth limit; there may be farther states"
    elif found.uncounted:
        rest = f"{found.uncounted:,} states lie beyond distance {exact_to}"
        yield f"another {rest}; the single moves in the subgroup give them no bound"
    else:
        yield f"exact to distance {exact_to}; no state needs more than {last} moves"
    if found.farthest:
        yield f"at distance {labels[-1]} ({len(found.farthest)} of {counts[-1]:,}):"
        yield from (f"  {state}" for state in found.farthest)

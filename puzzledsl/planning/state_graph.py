"""A small puzzle's states and moves, in the DOT language of Graphviz."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from textwrap import wrap

from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.estimates.on_rules import distances
from puzzledsl.model.level_text import level_text
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.state_text import write_state
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.space import RuleSpace

MOST_STATES = 5000  # Graphviz takes minutes to lay out so many, and nobody could read more.

# Each mark is also a class, which an SVG keeps.
_MARKS = {
    "start": "penwidth=3",
    "goal": 'peripheries=2, style=filled, fillcolor="palegreen"',
    "dead_end": 'style="filled,dashed", fillcolor="lightgrey"',
}


class StateGraph:
    """What the start leads to, or without a start what the solvable states do."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self._puzzle, self._space = puzzle, RuleSpace(puzzle)
        self._states = [puzzle.origin] if puzzle.initial else self._solvable(budget)
        self._moves = defaultdict[tuple[int, int], list[str]](list)  # They are by their two ends.
        numbers = {self._space.key(cells): number for number, cells in enumerate(self._states)}
        for source, cells in enumerate(self._states):
            budget.check("listing the states of the graph")
            for move, after in self._space.successors(cells):
                target = numbers.setdefault(self._space.key(after), len(numbers))
                if target == len(self._states):
                    self._states.append(after)
                self._moves[source, target].append(puzzle.moves[move].name)
            if len(self._states) > MOST_STATES:
                raise self._too_large()

    def dot(self) -> str:
        lines = ['node [shape=box, fontname="Courier"]', *self._nodes(), *self._edges()]
        body = "".join(f"  {line};\n" for line in lines)
        return f"digraph {_quoted(self._puzzle.name)} {{\n{body}}}\n"

    def _solvable(self, budget: Budget) -> list[Cells]:
        space = self._space
        table: GoalTable | None
        if self._puzzle.has_repeats:
            table = distances.table_by_playing(space, budget)
        else:
            table = distances.nearby(space, budget, 2 * MOST_STATES, kept=0)
        budget.check("listing the states of the graph")
        if table is None or not table.complete or len(table) > MOST_STATES:
            raise self._too_large()
        return space.states(table.keys[table.distances.argsort(kind="stable")])

    def _too_large(self) -> OutOfBudget:
        name = self._puzzle.name
        return OutOfBudget(f"a graph has at most {MOST_STATES:,} states, and {name} has more")

    def _nodes(self) -> Iterator[str]:
        goals = {n for n, cells in enumerate(self._states) if self._space.is_goal(cells)}
        solvable = self._leading_to(goals)
        for number, cells in enumerate(self._states):
            marks = ["start"] if number == 0 and self._puzzle.initial else []
            if number in goals:
                marks.append("goal")
            if number not in solvable:
                marks.append("dead_end")
            settings = [f"label={_quoted(*self._rows(cells))}", *(_MARKS[mark] for mark in marks)]
            if marks:
                settings.append(f"class={_quoted(' '.join(marks))}")
            yield f"{number} [{', '.join(settings)}]"

    def _edges(self) -> Iterator[str]:
        """A move with a way back is one edge, whose label has the way back after a slash."""
        for (source, target), names in self._moves.items():
            back = self._moves.get((target, source))
            if back is None or source == target:
                yield f"{source} -> {target} [label={_quoted(', '.join(names))}]"
            elif source < target:
                label = f"{', '.join(names)} / {', '.join(back)}"
                yield f"{source} -> {target} [label={_quoted(label)}, dir=both]"

    def _leading_to(self, goals: set[int]) -> set[int]:
        sources = defaultdict(list)
        for source, target in self._moves:
            sources[target].append(source)
        found, queue = set(goals), list(goals)
        for state in queue:
            new = [source for source in sources[state] if source not in found]
            found.update(new)
            queue += new
        return found

    def _rows(self, cells: Cells) -> list[str]:
        """The level's picture where that shows the whole state, and else the state's text."""
        puzzle = self._puzzle
        if puzzle.has_levels and len(puzzle.sets) == 1:
            with suppress(PuzzleError):
                text = level_text(puzzle, cells)
                if puzzle.board:
                    return wrap(text.replace("/", ""), len(puzzle.board.grid[0]))
                return text.replace(" / ", "\n").split("\n")
        return [write_state(puzzle, cells)]


def _quoted(*rows: str) -> str:
    """Several rows are set flush left. Graphviz reads backslashes and HTML entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    end = "\\l" if len(rows) > 1 else ""
    return '"' + "".join(row.translate(escapes) + end for row in rows) + '"'

"""`repeat` blocks: effects that a move applies again and again, until they change nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from puzzledsl.language.logic import TRUE
from puzzledsl.language.source import Node, Source
from puzzledsl.language.values import Scope
from puzzledsl.model.parts import Move, Rules

Effect = TypeVar("Effect")


class Repeat(NamedTuple):
    """A block as it is met among a move's effects, before its own are worked out."""

    statement: Node
    scope: Scope
    calls: tuple[str, ...]  # These are the actions within which it stands.

    @property
    def body(self) -> Node:
        return self.statement.children[0]


def separated(
    source: Source, found: Iterable[Effect | Repeat]
) -> tuple[list[Effect], list[Repeat]]:
    """A move's own effects, and the blocks that follow them."""
    effects: list[Effect] = []
    repeats: list[Repeat] = []
    for each in found:
        if isinstance(each, Repeat):
            if each.scope.given != TRUE:
                cause = "a repeat cannot depend on the state; put the condition inside it"
                raise source.error(each.statement, cause)
            repeats.append(each)
        elif repeats:
            cause = "only further repeats can follow a repeat; a move's other effects come first"
            raise source.error(repeats[-1].statement, cause)
        else:
            effects.append(each)
    return effects, repeats


def repeating(
    source: Source,
    name: str,
    own: Rules | None,
    repeats: list[Repeat],
    effects_of: Callable[[Repeat], Iterable[Effect | Repeat]],
    rules_of: Callable[[list[Effect]], Rules],
) -> Move:
    """A move without effects of its `own` is legal where its first repeat has one."""
    passes = []
    for repeat in repeats:
        effects, inner = separated(source, effects_of(repeat))
        if inner:
            raise source.error(inner[0].statement, "a repeat cannot stand within another")
        passes.append(rules_of(effects))
    return Move(name, rules=passes[0] if own is None else own, repeats=tuple(passes))

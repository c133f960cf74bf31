"""The statements of a hand-written GAP file that are not read, and what they may have changed."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

_OPENERS = ("for", "while", "repeat", "if", "function")
_CLOSERS = ("od", "until", "fi", "end")
_KEYWORDS = (*_OPENERS, "mod", "in", "not", "and", "or", "true", "false", "quit", "QUIT")
_OPERATORS = "+=<>./{"
_MUTATORS = re.compile("Add.*|Append|Remove.*|Sort(By|Parallel)?|Unbind|Apply|Shuffle|.+Set")
_QUESTIONS = re.compile(
    "Size|Order|Length|Index|Orbits?.*|Is[A-Z].*|Print|Display|View|Factors.*|StructureDescription"
)
_NAME = re.compile(r"[A-Za-z_@\\].*|[0-9]+[A-Za-z_].*")


class Token(NamedTuple):
    text: str
    at: int


@dataclass(frozen=True)
class Skipped:
    cause: str  # the first thing in it that is not read, or what that depends on
    at: int
    assigns: tuple[str, ...]
    mutates: tuple[str, ...]  # lists that it may change in place
    makes_group: bool  # from generators: it looks like the puzzle's own
    only_asks: bool  # its value is no permutation, and no list of them


def statement(tokens: Iterable[Token]) -> list[Token]:
    """The tokens up to the semicolon that ends a statement, those in its blocks included."""
    found, depth = [], 0
    for token in tokens:
        depth += (token.text in _OPENERS) - (token.text in _CLOSERS)
        found.append(token)
        if token.text == ";" and depth <= 0:
            break
    return found


def examine(
    tokens: list[Token], functions: Collection[str], unknown: Mapping[str, Skipped]
) -> Skipped | None:
    """None if the statement only makes permutations, lists and groups from known ones."""
    words = [re.sub(r"\\(.)", r"\1", token.text) for token in tokens]
    body = 2 if words[1:2] == [":="] else 0
    obstacle = _obstacle(tokens[body:], words[body:], functions, unknown)
    if obstacle is None:
        return None
    assigns = [word for word, after in pairwise(words) if after == ":="]
    mutates = [
        argument
        for function, bracket, argument in zip(words, words[1:], words[2:], strict=False)
        if bracket == "(" and (_MUTATORS.fullmatch(function) or function in unknown)
    ]
    if "]" in assigns:  # an item of some list is set
        mutates += [word for word, after in pairwise(words) if after == "["]
    head = words[body]
    return Skipped(
        *obstacle,
        tuple(word for word in assigns if word != "]"),
        tuple(mutates),
        makes_group=head in functions and head.startswith("Group"),
        only_asks=len(assigns) == 1 and not mutates and _QUESTIONS.fullmatch(head) is not None,
    )


def _obstacle(
    tokens: list[Token],
    words: list[str],
    functions: Collection[str],
    unknown: Mapping[str, Skipped],
) -> tuple[str, int] | None:
    for token, word, after in zip(tokens, words, [*words[1:], ""], strict=False):
        if word in unknown:
            return unknown[word].cause, unknown[word].at
        if word in _KEYWORDS or word == ":=" or word in _OPERATORS or word[0] in "\"'":
            return repr(word[:40]), token.at
        if _NAME.fullmatch(word) and after == "(" and word not in functions:
            return f"the GAP function {word[:40]}", token.at
        if _NAME.fullmatch(word) and after == "[":
            return f"the item of {word[:40]}", token.at
    return None

"""Text to syntax tree. Tokens go to the parser one by one, so that no word need be reserved."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import lark
from lark import Lark, Token, UnexpectedCharacters
from lark.parsers.lalr_analysis import Shift

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.language.source import MAX_NAME, MAX_NESTING, Node, Source
from puzzledsl.resources import bundled, read_cached, write_cached

_END = "$END"
_TABLES_FILE = "grammar.tables"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OTHERWISE = {
    "_CALL": "LPAR",
    "LPAR": "_CALL",
    "_INDEX": "LSQB",
    "LSQB": "_INDEX",
    "GLUED_MINUS": "MINUS",
    "POWER": "INT",
}
_DESCRIPTIONS = {"NAME": "a name", "INT": "a number", "STRING": "quoted text", _END: "the end"}


@cache
def _grammar() -> Lark:
    """Its tables are kept in the cache, since they take longer to make than most solves."""
    text = (bundled("grammars") / "puzzle.lark").read_text(encoding="utf-8")
    options: dict[str, Any] = {"parser": "lalr", "lexer": "basic", "propagate_positions": True}
    key = repr((text, options, lark.__version__, sys.version_info))
    if (tables := read_cached(_TABLES_FILE, key)) is None:
        Lark(text, **options).save(file := io.BytesIO())
        write_cached(_TABLES_FILE, key, tables := file.getvalue())
    return Lark.load(io.BytesIO(tables))


@cache
def _spellings() -> dict[str, str]:
    return {t.name: t.pattern.value for t in _grammar().terminals if t.pattern.type == "str"}


@cache
def keywords() -> frozenset[str]:
    return frozenset(word for word in _spellings().values() if word.isalpha())


@cache
def _readings(kind: str) -> tuple[str, ...]:
    """The kinds that a token may be taken for, the likeliest first."""
    if _spellings().get(kind) in keywords():
        return kind, "NAME"
    return (kind, _OTHERWISE[kind]) if kind in _OTHERWISE else (kind,)


def read_tree(source: Source) -> Node:
    parser = _grammar().parse_interactive("")
    table, stack = parser.parser_state.parse_conf.states, parser.parser_state.state_stack
    opened: list[Token] = []
    previous = None
    for token, following in pairwise(_tokens(source)):
        kinds = _readings(token.type)
        fitting = [(kind, after) for kind in kinds if (after := _after(table, stack, kind))]
        if not fitting:
            raise _unexpected(source, table, stack, token, previous, opened)
        if len(fitting) > 1:
            onward = _readings(following.type)
            fitting.sort(key=lambda fit: not any(_after(table, fit[1], k) for k in onward))
        token.type = fitting[0][0]
        if token.value in _CLOSERS:
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise source.error(token, f"brackets are nested more than {MAX_NESTING} deep")
        elif token.value in _CLOSERS.values():
            opened.pop()
        parser.feed_token(token)
        previous = token
    end = _end(source)
    if not _after(table, stack, _END):
        raise _unexpected(source, table, stack, end, previous, opened)
    return parser.feed_token(end)


def _tokens(source: Source) -> Iterator[Token]:
    try:
        for token in _grammar().lex(source.text):
            if len(token) > MAX_NAME and token.type != "STRING":
                raise source.error(token, f"a word of more than {MAX_NAME:,} characters")
            yield token
    except UnexpectedCharacters as fault:
        cause = f"unexpected character {fault.char!r}"
        cause = "this quotation mark is not closed on its line" if fault.char == '"' else cause
        raise source.error(Token("", "", 0, fault.line, fault.column), cause) from None
    yield _end(source)


def _end(source: Source) -> Token:
    text = source.text.rstrip()
    return Token(_END, "", len(text), text.count("\n") + 1, len(text) - text.rfind("\n"))


def _after(table: Any, stack: list[int], kind: str) -> list[int] | None:
    """The parser's states after taking a token of this kind, or None if it cannot."""
    stack = stack.copy()
    while kind in table[stack[-1]]:
        action, argument = table[stack[-1]][kind]
        if action is Shift:
            return [*stack, argument]
        if argument.origin.name == "start":
            return stack
        del stack[len(stack) - len(argument.expansion) :]
        stack.append(table[stack[-1]][argument.origin.name][1])
    return None


def _unexpected(
    source: Source,
    table: Any,
    stack: list[int],
    token: Token,
    previous: Token | None,
    opened: list[Token],
) -> PuzzleError:
    if previous is None:
        return source.error(token, "a file starts with 'puzzle' and the puzzle's name")
    if token.type == _END and opened:
        return source.error(opened[-1], f"this '{opened[-1]}' is never closed")
    known = {kind: f"'{text}'" for kind, text in _spellings().items()} | _DESCRIPTIONS
    known |= {"_CALL": "'('", "_INDEX": "'['"}
    expected = sorted({text for kind, text in known.items() if _after(table, stack, kind)})
    cause = "unexpected end of file" if token.type == _END else f"unexpected '{token[:40]}'"
    hint = suggestion(token, [text[1:-1] for text in expected if text[1:-1] in keywords()])
    if token == "=" and (meant := [text for text in expected if text in ("':='", "'=='")]):
        hint = f"; did you mean {meant[0]}?"
    elif token in _CLOSERS.values() and opened and _CLOSERS[opened[-1]] != token:
        hint = f"; the '{opened[-1]}' on line {opened[-1].line} is still open"
    elif not hint and len(expected) <= 6:
        hint = f"; expected {' or '.join(expected)}"
    elif not hint and "a name" in expected:
        hint = "; expected a name or a value"
    elif not hint and not opened and "'move'" in expected:
        hint = "; expected a declaration, such as 'pieces', 'move' or 'goal'"
    return source.error(token, cause + hint)

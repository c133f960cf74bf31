"""From text to Puzzle: the order in which the declarations are taken up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import fields, replace
from functools import lru_cache, partial
from numbers import Integral
from pathlib import PurePath

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.language import goals, look, notations
from puzzledsl.language.board import Board
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.levels import READERS, Levels
from puzzledsl.language.logic import TRUE
from puzzledsl.language.moves import Moves
from puzzledsl.language.pictures import BadLevel, Picture, given_picture
from puzzledsl.language.sets import Sets
from puzzledsl.language.solid import CutSolid
from puzzledsl.language.source import MAX_NUMBER, Node, Source
from puzzledsl.language.syntax import read_tree
from puzzledsl.language.values import Scope
from puzzledsl.model.definition import Definition, check_metric
from puzzledsl.model.levels import Game
from puzzledsl.model.parts import DeclaredMethod, Goal
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.state_text import check_state

_BUILT_IN_METHODS = ("auto", "macro", "optimal")


def build(text: str, params: Mapping[str, int], file: str) -> Puzzle:
    source = Source(text, file)
    return _build(source, read_tree(source), _Builder(source, params))


def build_level(game: Game, level: str, *, is_drawn: bool) -> Puzzle:
    """The game on another level. Its file is parsed once, however many levels are played."""
    source = copy(_source_of(game.text, game.file))
    builder = _Builder(source, dict(game.params), given_picture(level), is_drawn=is_drawn)
    try:
        return _build(source, _tree_of(game.text, game.file), builder)
    except BadLevel:
        raise
    except PuzzleError as fault:
        raise BadLevel(f"the rules do not fit this level: {fault}") from None


@lru_cache(maxsize=8)
def _source_of(text: str, file: str) -> Source:
    return Source(text, file)


@lru_cache(maxsize=8)
def _tree_of(text: str, file: str) -> Node:
    return read_tree(_source_of(text, file))


def _build(source: Source, tree: Node, builder: _Builder) -> Puzzle:
    try:
        definition = builder.build(tree)
    except RecursionError:
        raise source.error(source.latest, "loops and calls are nested too deeply") from None
    return Puzzle(**{field.name: getattr(definition, field.name) for field in fields(definition)})


class _Builder:
    def __init__(
        self,
        source: Source,
        params: Mapping[str, int],
        picture: Picture | None = None,
        *,
        is_drawn: bool = True,
    ) -> None:
        for name, value in params.items():
            if not isinstance(value, Integral) or abs(int(value)) >= MAX_NUMBER:
                cause = f"the parameter '{name}' must be a whole number of at most 18 digits"
                raise PuzzleError(f"{source.file}: {cause}")
        self._source, self._params = source, params
        self._board = Board(source)
        self._evaluator = Evaluator(self._board)
        self._levels, self._is_drawn = Levels(self._evaluator, picture), is_drawn
        self._solid: CutSolid | None = None
        self._later: dict[str, list[tuple[Node, Scope]]] = defaultdict(list)

    def build(self, tree: Node) -> Definition:
        puzzle = self._restrict(self._lay_out(tree))
        moves = Moves(self._evaluator, puzzle)
        if self._solid:
            self._solid.add_moves(moves, puzzle)
        for node, scope in self._later["action"]:
            moves.declare_action(node, scope)
        for node, scope in self._later["shorthand"]:
            moves.declare_shorthand(node, scope)
        for node, scope in self._later["move"]:
            moves.declare(node, scope)
        puzzle = moves.definition()
        puzzle = self._solid.with_sound_regrips(puzzle) if self._solid else puzzle
        for node, scope in self._later["notation"]:
            puzzle = notations.add_notation(self._evaluator, puzzle, node, scope)
        puzzle = self._solid.with_notation(puzzle) if self._solid else puzzle
        moves.check(puzzle)
        for node, _ in self._later["beginning"][:1] or self._labelled_picture():
            with self._source.blaming(node):
                check_state(puzzle, puzzle.origin)
        puzzle = self._add_spellings(self._add_methods(self._add_goals(puzzle)))
        puzzle = look.add_facelets(self._evaluator, puzzle, self._later["facelets"])
        for node, scope in self._once("look") if self._is_drawn else ():
            puzzle = replace(puzzle, look=look.read_look(self._evaluator, node, scope))
        puzzle = self._solid.drawn(puzzle) if self._solid else puzzle
        for node, _ in self._once("metric"):
            with self._source.blaming(node.children[0]):
                check_metric(puzzle, node.children[0].value)
            puzzle = replace(puzzle, metric=node.children[0].value)
        for node, scope in self._once("only"):
            allowed = goals.read_move_names(self._evaluator, puzzle, node.children[0], scope)
            if not allowed:
                raise self._source.error(node, "the list of allowed moves is empty")
            puzzle = replace(puzzle, allowed=allowed)
        return self._as_game(puzzle)

    def _labelled_picture(self) -> list[tuple[Node, Scope]]:
        """Without labels for the goal, a picture has the right pieces by itself."""
        pictures = [found for kind in READERS for found in self._later[kind]]
        return pictures if self._later["labelling"] else []

    def _as_game(self, puzzle: Definition) -> Definition:
        if self._levels.level is None:
            return puzzle
        layout = self._levels.level.layout
        if layout != "blocks" and not (puzzle.aim or puzzle.goals or self._later["labelling"]):
            cause = "a level would be solved from the start; say when it is, with 'goal if'"
            raise self._source.error(self._later[layout][0][0], cause)
        params = tuple(sorted((name, int(value)) for name, value in self._params.items()))
        file = PurePath(self._source.file).name  # A stored solver should not hold a path.
        return replace(puzzle, game=Game(self._source.text, file, params, self._levels.level))

    def _lay_out(self, tree: Node) -> Definition:
        """Take up names and slots in the file's order, and put the rest aside."""
        title, *declarations = tree.children
        sets = Sets(self._evaluator)
        readers: dict[str, Callable[[Node, Scope], None]] = {
            "param": self._param,
            "require": self._require,
            "type": sets.declare_type,
            "pieces": sets.declare_pieces,
            "stickers": sets.declare_pieces,
            "var": sets.declare_variables,
            "legend": self._levels.declare_legend,
            "amount": self._levels.check_count,
            **dict.fromkeys(READERS, partial(self._levels.declare_picture, sets)),
            "solid": partial(self._cut_solid, sets),
        }
        for node, scope in self._evaluator.unroll_fixed(declarations, Scope()):
            self._later["goal" if node.data == "goal_if" else node.data].append((node, scope))
            if node.data in readers:
                readers[node.data](node, scope)
        name = self._evaluator.name(title, Scope())
        known = [str(node.children[0]) for node, _ in self._later["param"]]
        for param in self._params:
            if param not in known:
                hint = suggestion(str(param), known) or f"; it has {', '.join(known) or 'none'}"
                raise self._source.error(title, f"{name} has no parameter '{param}'{hint}")
        if not self._board.groups:
            raise self._source.error(title, "a puzzle needs 'pieces' or 'var', or a 'solid'")
        for node, scope in (*self._later["labelling"], *self._later["beginning"]):
            sets.label(node, scope)
        slot_sets, home = sets.finish()
        puzzle = Definition(name, slot_sets, home, declared=(), initial=sets.start(home))
        return self._levels.finish(puzzle)

    def _cut_solid(self, sets: Sets, node: Node, scope: Scope) -> None:
        self._once("solid")
        self._solid = CutSolid(self._evaluator, sets, node, scope)

    def _param(self, node: Node, scope: Scope) -> None:
        name, default = node.children
        value = self._evaluator.integer(default, scope)
        self._board.declare(name, name, int(self._params.get(name.value, value)))

    def _require(self, node: Node, scope: Scope) -> None:
        test, message = node.children
        if self._evaluator.condition(test, scope) == TRUE:
            return
        if message is None:
            names = [param.children[0] for param, _ in self._later["param"]]
            values = ", ".join(f"{name} = {self._board.names[name]}" for name in names)
            cause = "this requirement is not met" + (f" with {values}" if values else "")
            raise self._source.error(node, cause)
        cause = self._evaluator.name(message, scope)
        given = self._levels.given
        raise given.error(cause) if given else self._source.error(node, cause)

    def _restrict(self, puzzle: Definition) -> Definition:
        evaluator = self._evaluator
        bonds = (goals.read_bond(evaluator, puzzle, *found) for found in self._later["bond"])
        banned = (goals.read_forbidden(evaluator, puzzle, *f) for f in self._later["forbid"])
        return replace(puzzle, bonds=tuple(bonds), forbidden=frozenset().union(*banned))

    def _add_goals(self, puzzle: Definition) -> Definition:
        found: dict[str | None, Goal] = {}
        for node, scope in self._later["goal"]:
            token, body = node.children
            name = self._evaluator.name(token, scope) if token else None
            if name in found:
                which = f"the goal '{name}'" if name else "the default goal"
                raise self._source.error(node, f"{which} is declared twice")
            if node.data == "goal_if":
                found[name] = Goal(name or "goal", when=self._evaluator.condition(body, scope))
            else:
                found[name] = goals.read_goal(self._evaluator, name or "goal", body, scope)
        aim = found.pop(None, None)
        return replace(puzzle, goals=tuple(found.values()), aim=aim)

    def _add_methods(self, puzzle: Definition) -> Definition:
        found: dict[str, DeclaredMethod] = {}
        for node, scope in self._later["method"]:
            method = goals.read_method(self._evaluator, puzzle, node, scope)
            if method.name in found or method.name in _BUILT_IN_METHODS:
                cause = f"there is already a method '{method.name}'"
                raise self._source.error(node.children[0], cause)
            found[method.name] = method
        return replace(puzzle, methods=tuple(found.values()))

    def _add_spellings(self, puzzle: Definition) -> Definition:
        found: dict[tuple[int, str], int] = {}
        for node, scope in self._later["spelling"]:
            for number, word, cell in notations.read_spellings(
                self._evaluator, puzzle, node, scope
            ):
                if found.setdefault((number, word), cell) != cell:
                    raise self._source.error(node, f"'{word}' spells something else already")
        return replace(puzzle, spellings=tuple((*key, cell) for key, cell in found.items()))

    def _once(self, kind: str) -> list[tuple[Node, Scope]]:
        if len(self._later[kind]) > 1:
            raise self._source.error(self._later[kind][1][0], f"'{kind}' is declared twice")
        return self._later[kind]

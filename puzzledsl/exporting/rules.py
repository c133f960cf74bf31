"""A puzzle's moves and goal as portable data."""

from __future__ import annotations

from collections.abc import Iterable

from puzzledsl.model import turns
from puzzledsl.model.blocks import HOLE, Run
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.facelets import slot_layout
from puzzledsl.model.goals import Demands, alternatives
from puzzledsl.model.motions import SAME, Pour, Push, Restack, Slide, labels_of
from puzzledsl.model.parts import MAX_PASSES, AllOf, Condition, Holds, Move, Rule, Rules, Turn
from puzzledsl.portable.blocks import BlockRun, BlockSquares
from puzzledsl.portable.effects import (
    CellCondition,
    FiringRule,
    FiringRules,
    JoinedConditions,
    MoveEffect,
    RepeatedEffects,
    SlotHolds,
    SlotsEqual,
    SlotTurn,
)
from puzzledsl.portable.motions import PushEffect, RestackEffect, SlideEffect
from puzzledsl.portable.rules import Mechanics, NamedEffect


def mechanics_of(puzzle: Definition) -> Mechanics:
    sets = range(len(puzzle.sets))
    return Mechanics(
        slot_layout(puzzle),
        [named_effect(puzzle, move) for move in puzzle.moves],
        _goal(puzzle),
        sorted(puzzle.forbidden),
        [[sorted(label for own, label in bond if own == n) for n in sets] for bond in puzzle.bonds],
    )


def named_effect(puzzle: Definition, move: Move) -> NamedEffect:
    if move.turn:
        grips = sorted(move.grips) if puzzle.bonds else []
        return NamedEffect(move.name, slot_turn(move.turn), move.cost, grips)
    first, *repeats = (_effect(puzzle, move, rules) for rules in (move.rules, *move.repeats))
    effect = RepeatedEffects(move.name, first, repeats, MAX_PASSES) if repeats else first
    return NamedEffect(move.name, effect, move.cost, [])


def slot_turn(turn: Turn) -> SlotTurn:
    return _carrying((s, turn.source[s], turn.twist[s]) for s in sorted(turns.touched(turn)))


def _carrying(carries: Iterable[tuple[int, int, int]]) -> SlotTurn:
    rows = list(carries)
    return SlotTurn(*([row[column] for row in rows] for column in range(3)))


def _effect(puzzle: Definition, move: Move, rules: Rules) -> MoveEffect:
    match rules:
        case Push():
            wanted = [*map(sorted, rules.pushed), [rules.empty]]
            return PushEffect(sorted(rules.movers), list(map(list, rules.lines)), wanted)
        case Slide():
            lines, stoppers = list(map(list, rules.lines)), sorted(rules.stoppers)
            return SlideEffect(sorted(rules.movers), rules.empty, lines, stoppers, rules.walls_stop)
        case Restack():
            movers, source, target = sorted(rules.movers), list(rules.source), list(rules.target)
            onto = [sorted(labels_of(rules.onto, mover)) for mover in movers]
            return RestackEffect(movers, rules.empty, source, target, onto, isinstance(rules, Pour))
        case Run():
            return _block_run(puzzle, rules)
    return FiringRules(move.name, [_rule(puzzle, rule) for rule in rules])


def block_squares(puzzle: Definition) -> BlockSquares:
    return kept_with(puzzle, _new_squares)


def _new_squares(puzzle: Definition) -> BlockSquares:
    assert puzzle.board
    slots = [slot for row in puzzle.board.grid for slot in (*row, *[HOLE] * len(row))]
    return BlockSquares(slots, puzzle.board.slots.start, puzzle.board.gap)


def _block_run(puzzle: Definition, run: Run) -> MoveEffect:
    """A run is the same from every square, so one of its cases tells all."""
    board = block_squares(puzzle)
    for origin in run.origins():
        for tests, carries in run.cases(origin):
            first = board.slots.index(origin)
            step = {slot: square - first for square, slot in enumerate(board.slots)}
            swept = [step[slot] for slot, accepted in tests if accepted != SAME]
            carried = [(step[to], step[source]) for to, source in carries]
            return BlockRun(board, min(run.movers), swept, carried)
    return FiringRules("", [])


def _rule(puzzle: Definition, rule: Rule) -> FiringRule:
    return FiringRule(_condition(puzzle, rule.when), _carrying(rule.carries), list(rule.writes))


def _condition(puzzle: Definition, condition: Condition) -> CellCondition:
    if isinstance(condition, Holds):
        k = puzzle.orientations[condition.slot]
        cells = [label * k + twist for label in sorted(condition.labels) for twist in range(k)]
        return SlotHolds(condition.slot, cells)
    parts = [_condition(puzzle, part) for part in condition.parts]
    return JoinedConditions(isinstance(condition, AllOf), parts)


def _goal(puzzle: Definition) -> CellCondition:
    if puzzle.goal_condition is not None:
        return _condition(puzzle, puzzle.goal_condition)
    return JoinedConditions(False, [_meeting(each.demands) for each in alternatives(puzzle)])


def _meeting(demands: Demands) -> CellCondition:
    exact = {slot: min(cells) for slot, cells in demands.items() if len(cells) == 1}
    loose = [SlotHolds(slot, sorted(cells)) for slot, cells in demands.items() if slot not in exact]
    return JoinedConditions(True, [SlotsEqual(list(exact), list(exact.values())), *loose])

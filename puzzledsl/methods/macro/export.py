"""A macro table as portable data."""

from __future__ import annotations

from puzzledsl.methods.group_export import portable_cancelling, portable_exits
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.portable.groups.macros import MacroFinder, MacroWords
from puzzledsl.program.setting import Setting


def macro_finder(table: MacroTable, setting: Setting) -> MacroFinder:
    targets = [] if table.targets is None else table.targets[1:].tolist()
    columns = []
    for level, home in enumerate(table.chain.base.tolist()):
        column = MacroWords(
            home=home,
            words=[table.word(row) for row in table.shortest_first[level]],
            choices=int(table.choices[level]),
            zones=table.zones_at(level),
            target=targets[level] if level < len(targets) else None,
        )
        columns.append(column)
    goal = setting.group.space.goal.tolist()
    return MacroFinder(goal, portable_exits(setting), portable_cancelling(setting), columns)

"""What the entries on a group have in common: who answers first, and who stands by."""

from __future__ import annotations

from dataclasses import replace

from puzzledsl.methods.macro.algorithm import MacroAlgorithm
from puzzledsl.planning import outline
from puzzledsl.planning.entry import Candidate, Entry
from puzzledsl.planning.outline import Cast, Outline, Unbuilt
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.setting import GroupTables

# Stages and beams leave no shortcuts in an answer of fewer moves.
LONG_ANSWER = 150
# The first of two rivals gets this share of a compile's work.
FIRST_RIVAL_SHARE = 0.5


class GroupEntry(Entry):
    needs = "group"
    shown: Algorithm | None = None  # Stands for its main algorithm in a preview.

    def export_obstacle(self, shop: Workshop) -> str | None:
        from puzzledsl.methods.group_export import group_obstacle

        return super().export_obstacle(shop) or group_obstacle(shop.group.trials.setting)

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        seconds = shop.group.usual_seconds if own.seconds is None else own.seconds
        tables = self.tables(shop, own)
        # An export's glance would be a table of all states, which is a method of its own.
        cast = replace(self.cast(shop, own, beaten), glances=not shop.is_for_export)
        found = outline.on_group(cast, tables, seconds)
        if tables.estimate:
            found.details += shop.group.derived.details
        return found

    def preview(self, shop: Workshop) -> Outline:
        return outline.on_group(Cast(Unbuilt.like(MacroAlgorithm), self.shown), None, 0.0)

    def tables(self, shop: Workshop, own: Candidate) -> GroupTables:
        """A lower bound that was derived for a rival is kept, whoever has won."""
        group = shop.group
        return GroupTables(group.space, group.small_nearby, group.trials.setting.group.estimate)

    def cast(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Cast:
        """A beaten rival that always answers comes first, in the place of a macro table."""
        assert own.main
        others = [each.main for each in beaten if each.main]
        complete = next((each for each in (own.main, *others) if each.is_complete), None)
        standby = [each for each in others if own.main.is_erratic and not each.is_complete]
        if complete and complete is not own.main:
            standby.append(complete)
        is_long = own.main.is_complete or (own.mean_length or 0) > LONG_ANSWER
        cast = Cast(complete or shop.group.backup(), own.main, standby=standby)
        if own.rival:
            cast = replace(cast, rival=own.rival, standby=())
        return replace(cast, is_long=is_long and not own.main.is_erratic)

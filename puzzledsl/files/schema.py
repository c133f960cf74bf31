"""Format version 2: every record that a .solver file may hold, with its fields.

These names are the format, whatever the code calls things. A field's type is its annotation, and
tests/released/schema_v2.txt pins those. A new field needs a default; any other change needs a
migration, which raises the version.
"""

from puzzledsl.files import version1
from puzzledsl.storage import Schema

# A class is named and not imported, so that a solver loads only the algorithms that it has.
_RECORDS: dict[str, tuple[str, str]] = {
    "CompiledProgram": ("planning.compiling:Compiled", "puzzle recipe program"),
    "Program": (
        "program.steps:Program",
        "summary steps algorithms seconds group rules always_proves",
    ),
    "Step": ("program.steps:ProgramStep", "role algorithm share seconds grace"),
    "GroupTables": ("program.setting:GroupTables", "space nearby estimate patterns"),
    "RuleTables": ("program.setting:RuleTables", "distances projections"),
    "Glance": ("methods.optimal.steps:Glance", "always_searches"),
    "IterativeDeepening": ("methods.optimal.steps:IterativeDeepening", "table"),
    "Shortcuts": ("methods.shortening.steps:Shortcuts", ""),
    "LookUp": ("methods.on_rules:LookUp", ""),
    "SerialMacros": ("methods.serial.algorithm:SerialMacros", "table strategy"),
    "ProjectedBeam": ("methods.on_rules:ProjectedBeam", "stops_at_first"),
    "BriefSearch": ("methods.exhaustive.steps:BriefSearch", ""),
    "FullSearch": ("methods.exhaustive.steps:FullSearch", ""),
    "PrunedSearch": ("methods.exhaustive.steps:PrunedSearch", ""),
    "BlindSearch": ("methods.forward.steps:BlindSearch", ""),
    "GreedySearch": ("methods.forward.steps:GreedySearch", "has_rival"),
    "AStar": ("methods.forward.steps:AStar", "has_rival"),
    "InvariantCheck": ("methods.invariants.algorithm:InvariantCheck", ""),
    "RuleShortcuts": ("methods.shortening.steps:RuleShortcuts", ""),
    "LinearAlgebra": ("methods.linear:LinearAlgebra", ""),
    "Deferred": ("methods.deferred:Deferred", "recipe seconds is_for_one_state"),
    "Guest": ("methods.guest:Guest", "method prepared"),
    "Puzzle": (
        "model.puzzle:Puzzle",
        "name sets home declared rotations aliases bonds forbidden goals methods facelets look "
        "metric allowed aim regrips shorthands notations spellings notes initial blocks "
        "facelet_orders game",
    ),
    "Game": ("model.levels:Game", "text file params level"),
    "Level": ("model.levels:Level", "layout set_number legend rows has_thin_walls is_one_word"),
    "Sign": ("model.levels:Sign", "character terrain label twist kind marks owner"),
    "SlotSet": (
        "model.parts:SlotSet",
        "name slots labels orientations periods variable stickers shape places",
    ),
    "Move": ("model.parts:Move", "name turn rules powers grips cost repeats"),
    "Blocks": ("model.parts:Blocks", "set_number lengthwise"),
    "Run": ("model.blocks:Run", "movers empty grid shape directions"),
    "Push": ("model.motions:Push", "movers empty lines pushed"),
    "Slide": ("model.motions:Slide", "movers empty lines stoppers walls_stop"),
    "Restack": ("model.motions:Restack", "movers empty source target onto"),
    "Pour": ("model.motions:Pour", "movers empty source target onto unlike"),
    "Relation": ("model.motions:Relation", "pairs"),
    "Turn": ("model.parts:Turn", "source twist"),
    "Rule": ("model.parts:Rule", "when carries writes"),
    "Holds": ("model.parts:Holds", "slot labels"),
    "AllOf": ("model.parts:AllOf", "parts"),
    "AnyOf": ("model.parts:AnyOf", "parts"),
    "Goal": ("model.parts:Goal", "name solved placed oriented any_rotation when"),
    "Method": ("model.parts:DeclaredMethod", "name stages"),
    "Stage": ("model.parts:Stage", "name moves goals"),
    "Look": ("model.parts:Look", "patches pegs stacks colours captions"),
    "Patch": ("model.parts:Patch", "slot sticker corners colour frame"),
    "Notation": ("model.parts:Notation", "name spellings forms shorthands axes"),
    "NamedAxis": ("model.parts:NamedAxis", "faces rotation layers"),
    "Form": ("model.parts:Form", "moves text other"),
    "Recipe": ("contract:Recipe", "method order builds_tables macro_price without allowance"),
    "Allowance": ("contract:Allowance", "size language slowness start_seconds solve_seconds"),
    "FoldedTable": (
        "estimates.on_group.folded:FoldedTable",
        "colours turns views outer inner rows entries depth cosets merit",
    ),
    "PerfectHash": ("search.perfect:PerfectHash", "pilots size"),
    "Summary": ("contract:Summary", "method why details mean_length mean_is_exact rejected cut"),
    "Space": (
        "spaces.groups.space:GroupSpace",
        "pieces alphabet graph chain goal choices conditional is_closed",
    ),
    "Pieces": ("spaces.groups.pieces:Pieces", "orbits point_of copy_of"),
    "Orbit": ("spaces.groups.pieces:Orbit", "start places twists"),
    "Alphabet": (
        "spaces.groups.alphabet:Alphabet",
        "perms real inverse merge commute family spelling_start spelling",
    ),
    "ShapeGraph": (
        "spaces.groups.shapes:ShapeGraph",
        "edges move undoable toward depth keys shape_of_key",
    ),
    "Edges": ("spaces.groups.shapes:Edges", "start letter target"),
    "Chain": ("spaces.groups.chain:Chain", "first point back generators"),
    "MacroMethod": ("methods.macro.algorithm:MacroAlgorithm", "table symmetries split strategy"),
    "Strategy": ("strategy:Strategy", "macros cases shapes"),
    "NamedMacro": ("strategy:NamedMacro", "moves length form before after carries"),
    "Case": ("strategy:StrategyCase", "phrases then"),
    "Phrase": ("strategy:Phrase", "role moves length macro renamed inverted repeats"),
    "MacroTable": (
        "methods.macro.table:MacroTable",
        "order chain word_start letters choices zones targets",
    ),
    "Symmetries": ("spaces.groups.symmetry:Symmetries", "points letters"),
    "CycleMethod": (
        "methods.cycles.algorithm:CycleAlgorithm",
        "orbits tables early skeleton skeleton_methods patches",
    ),
    "Patches": ("methods.cycles.patches:Patches", "word_start letters pair_start pairs"),
    "CycleTable": (
        "methods.cycles.table:CycleTable",
        "perms twists variants cost parent letter ends seed_start seeds",
    ),
    "Skeleton": (
        "methods.cycles.skeleton:Skeleton",
        "projection space letter_of fixers fixer_start",
    ),
    "Projection": ("methods.cycles.skeleton:Projection", "kept summed signed switches"),
    "StageMethod": ("methods.stages.algorithm:StageAlgorithm", "routes"),
    "Route": ("methods.stages.stage:Route", "stages symmetries free grace"),
    "CompiledStage": (
        "methods.stages.stage:CompiledStage",
        "aim index depth word_start letters coordinates tables membership handover usual_length "
        "parity",
    ),
    "Aim": ("methods.stages.stage:Aim", "name letters points"),
    "Coordinate": ("spaces.groups.coordinates:Coordinate", "feature index"),
    "Feature": (
        "spaces.groups.coordinates:Feature",
        "points marks projection place first point back",
    ),
    "Index": ("search.lookup:Index", "keys numbers"),
    "CosetTables": (
        "estimates.on_group.coset:CosetTables",
        "perms cost inside follow moves row_start term stride table_start is_packed distances fold",
    ),
    "Fold": ("estimates.on_group.coset:Fold", "rows columns"),
    "Membership": ("spaces.groups.colours:Membership", "chain goal choices"),
    "BeamMethod": ("methods.beam:BeamAlgorithm", "patterns score second"),
    "Score": ("estimates.on_group.scored:Score", "name terms network near"),
    "Terms": ("estimates.on_group.terms:Terms", "single table_of tables"),
    "Estimate": ("estimates.on_group.terms:TermBound", "terms divisor mean"),
    "Network": ("estimates.on_group.network:Network", "first second bias output"),
    "Patterns": ("estimates.on_group.additive:Patterns", "readings"),
    "Readings": ("estimates.on_group.additive:Readings", "group weight table_start tables origin"),
    "Evolution": ("methods.evolve:Evolution", "phases"),
    "Phase": ("methods.evolve:Phase", "name letters longest_mutation classes membership"),
    "SerialTable": (
        "methods.serial.table:SerialTable",
        "columns joins undo shortest reversible only_goal",
    ),
    "MacroSet": ("methods.serial.table:MacroSet", "slots values words quiet full complete"),
    "DistanceTable": (
        "estimates.goal_table:GoalTable",
        "keys distances radius complete from_start",
    ),
    "Projections": (
        "spaces.rules.projections:Projections",
        "family_start divisor offset weight table_start strides tables",
    ),
    # These are only read, from files of versions 1 and 2.
    "Compiled": ("files.version2:CompiledEngine", "puzzle recipe engine"),
    "GroupEngine": (
        "files.version2:GroupEngine",
        "summary space methods nearby seconds estimate rival_share table",
    ),
    "VariablesEngine": (
        "files.version2:VariablesEngine",
        "summary method macros table projections seconds strategy",
    ),
    "Nearby": ("files.version2:Nearby", "keys distance radius is_whole"),
    "LinearEngine": ("files.version2:LinearEngine", "summary"),
    "GuidedEngine": ("files.version2:GuidedEngine", "summary guide rules"),
}


def _as_it_is(data: object, arrays: object) -> object:
    """The records of version 2 are read as they are, and `CompiledEngine.current` does the rest."""
    return data


SCHEMA = Schema(_RECORDS, [version1.migrate, _as_it_is], package="puzzledsl")

"""A sketch and its states as the text that a user would write."""


def state_text(state):
    return " ".join(f"{label}+{twist}" if twist else label for label, twist in state)


def read_state(text):
    pairs = (word.partition("+") for word in text.replace("/", " ").split())
    return tuple((label, int(twist or 0)) for label, _, twist in pairs)


def puzzle_text(sketch):
    lines = ["puzzle drawn"]
    for group, slots in sketch.groups.items():
        lines += _set_lines(sketch, group, slots)
    lines += [_move(sketch, move) for move in sketch.moves]
    if sketch.is_quarter:
        lines.append("metric quarter")
    if sketch.rotation:
        lines.append(f"rotation r = {_cycles(sketch, sketch.rotation)}")
    if sketch.regrip:
        lines.append(f"regrip g = {_cycles(sketch, sketch.regrip)}")
    if sketch.bond:
        lines.append(f"bond [{_names(sketch, sketch.bond)}]")
    lines += [f"forbid [{x}] in [{_names(sketch, [slot])}]" for slot, x in sketch.forbidden]
    if sketch.goal:
        lines.append(_goal(sketch, sketch.goal))
    return "\n".join(lines)


def _set_lines(sketch, group, slots):
    if group == "u":
        yield "var u: 0..2"
    else:
        k = sketch.slots[slots[0]].orientations
        yield f"pieces {group}[1..{len(slots)}] orientations {k}"
    labels = (sketch.home[slot][0] for slot in slots)
    yield f"goal {group} = [{' '.join(x + '?' if x in sketch.hidden else x for x in labels)}]"
    if sketch.start:
        yield f"start {group} = [{state_text(sketch.start[slot] for slot in slots)}]"


def _move(sketch, move):
    head = f"move {move.name}" if move.cost == 1 else f"move {move.name} cost {move.cost}"
    if move.is_turn:
        line = f"{head} = {_cycles(sketch, move.branches[0].cycles)}"
        return f"oneway {line}" if move.is_one_way else line
    if move.branches and not move.branches[0].condition:
        parts = [_effects(sketch, move.branches[0])]
    else:
        parts = [" else ".join(_block(sketch, branch) for branch in move.branches)]
    for branches in move.repeats:
        parts.append(f"repeat {{ {' '.join(_block(sketch, branch) for branch in branches)} }}")
    return f"{head} {{ {' '.join(parts)} }}"


def _block(sketch, branch):
    guard = f"if {_condition(sketch, branch.condition)} " if branch.condition else ""
    return f"{guard}{{ {_effects(sketch, branch)} }}"


def _effects(sketch, branch):
    writes = (f"{sketch.slots[slot].name} := {label}" for slot, label in branch.writes)
    return " ".join([_cycles(sketch, branch.cycles), *writes])


def _cycles(sketch, cycles):
    def plus(amount):
        return f"+{amount}" if amount else ""

    return " ".join(
        f"({' '.join(sketch.slots[slot].name + plus(n) for slot, n in stickers)}){plus(closing)}"
        for stickers, closing in cycles
    )


def _condition(sketch, condition):
    match condition:
        case ("in", slot, labels):
            return f"({' or '.join(f'{sketch.slots[slot].name} == {x}' for x in labels)})"
        case ("not", part):
            return f"(not {_condition(sketch, part)})"
        case (word, left, right):
            return f"({_condition(sketch, left)} {word} {_condition(sketch, right)})"


def _goal(sketch, goal):
    if goal.condition:
        return f"goal if {_condition(sketch, goal.condition)}"
    kinds = {"solved": goal.solved, "placed": goal.placed, "oriented": goal.oriented}
    entries = [f"{kind} {_names(sketch, slots)}" for kind, slots in kinds.items() if slots]
    if goal.any_rotation:
        entries.append("any rotation")
    return f"goal {{ {'  '.join(entries)} }}"


def _names(sketch, slots):
    return " ".join(sketch.slots[slot].name for slot in slots)

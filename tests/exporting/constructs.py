"""Every construct of the portable part of Python. Each `gives_…` is run in both languages."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import (
    ENDLESS,
    Lookup,
    all_matches,
    as_ints,
    composed_letters,
    decimal_text,
    gathered,
    ints,
    is_match,
    key_of,
    matched,
    message_of,
    new_bytes,
    now,
    quoted,
    substituted,
    system_random,
    times,
    wide_ints,
    words_of,
)

LARGEST = 2**53 - 1
ODD_TEXT = " a  `${b}` \\ \"'\0\n\u2028 - -1 😀 "


class Shape:
    def __init__(self, sides):
        self.sides = sides

    @property
    def corners(self):
        return self.sides

    def named(self, prefix="a"):
        return f"{prefix} {self.corners}"

    def each_side(self):
        yield from range(self.sides - 1)
        yield self.sides


class Square(Shape):
    def __init__(self):
        super().__init__(4)

    def named(self, prefix="the"):
        return super().named(prefix) + "!"


@dataclass
class Pair:
    new: int
    default: str


class Mistake(ValueError):
    """It has a base of the host's."""


def noted(log, value):
    log.append(value)
    return value


def nothing():
    pass


def gives_arithmetic():
    a, b = 17, 5
    sums = [a + b * 2, (a + b) * 2, a - (b - 1), a - -b, a / 2, a // b, a % b, -(b**2), (-b) ** 2]
    bits = [a & 3 == 1, a | b ^ 6, 1 << b + 1, a >> 2, ~a, (a & b) + 1, times(2**31 - 1, 2**30 + 7)]
    a += 4
    a *= 3
    a //= 2
    a %= 20
    b <<= 2
    return [sums, bits, a, b, LARGEST // 3, LARGEST % 10, abs(-3), int(2.7), int("-12"), int(a > b)]


def gives_logic():
    log = []
    lazy = [noted(log, 0) and noted(log, 1), noted(log, "") or noted(log, 2), not noted(log, 3)]
    stops = [any(noted(log, n) > 5 for n in [5, 6, 7]), all(noted(log, n) < 1 for n in range(9))]
    chosen = 1 if len(log) > 90 else 2 if len(log) > 80 else 3
    tests = [
        1 < len(log) <= 8,
        2 in (1, 2),
        "b" not in "abc",
        nothing() is None,
        chosen is not None,
    ]
    return [log, lazy, stops, chosen, tests, any([0, 0]), all([]), ENDLESS > LARGEST]


def gives_lists():
    log, items = [], [3, 10, 2]
    items.append(7)
    items.extend(items)
    items.insert(1, 9)
    items[-1], items[0] = items[0], items[-1]
    items[-2] += 1
    other = items.copy()
    other.reverse()
    first, *rest = other
    parts = [
        items[1:],
        items[:-2],
        items[-3:],
        items[2:99],
        items[5:2],
        [*rest, first],
        other.pop(),
    ]
    return [parts, items.index(2), items.index(7, 1), noted(log, items)[-1], len(log), len(other)]


def gives_built_ins():
    items, words = [3, 10, 2], ["bb", "a", "cc"]
    ordered = [sorted(items), sorted(words, key=lambda word: -len(word)), list(reversed(items))]
    extremes = [min(items), max(items), min(4, 2), max(1, 5, 3), max(words, key=lambda w: len(w))]
    paired = [list(enumerate(words, 1)), list(zip(items, words, strict=True))]
    return [ordered, extremes, paired, sum(items), list(range(7, 0, -3)), ord("é"), chr(98), str(5)]


def gives_comprehensions():
    rows = [(1, 2, 3), (4, 5, 6)]
    return [
        [(n, m) for n in range(3) for m in range(n) if m != 1],
        [last for _, _, last in rows],
        [first for first, _, _ in rows if first > 1],
        [[cell + 1 for cell in row] for row in rows],
        sum(n for n in range(5, 1, -1) if n > 2 if n < 5),
        any(cell > 5 for row in rows for cell in row),
        [Pair(n, "").new for n in as_ints([1, 2])],
    ]


def gives_statements():
    log, limit = [], 4
    for n in range(limit):
        limit -= 1
        if n == 0:
            continue
        elif n == 1:
            if limit > 90:
                log.append("never")
        else:
            log.append(n)
    for _, _, last in [(1, 2, 3)]:
        for _ in range(2, last):
            log.append(last)
    while True:
        limit += 2
        if limit > 4:
            break
    return [log, limit]


def gives_text():
    text = " Straße, x "
    cases = [text.lower(), text.upper(), text.casefold(), text.strip(), text.rstrip()]
    found = [text.find("x"), text.find("q"), text.find(" ", 1), text[1], text[-2], text[1:3]]
    kinds = [[w.isdecimal(), w.isalpha(), w.isascii()] for w in ("12", "é", "a1", "")]
    ends = [text.startswith(" S"), text.endswith("x"), text < "b", list("a😀")]
    edited = [text.split(","), text.replace(" ", "$&"), "-".join(words_of(text)), ODD_TEXT]
    return [cases, found, kinds, ends, edited, f"` ${len(text)} \\{text + ' '} {f'{1} x'} {{}}"]


def gives_classes():
    square, pair = Square(), Pair(1, "b")
    pair.new += 1
    kinds = [isinstance(square, Shape), isinstance(pair, Shape)]
    return [
        square.named(),
        Shape(3).named(),
        list(square.each_side()),
        pair.new,
        pair.default,
        kinds,
    ]


def gives_errors():
    log = []
    try:
        try:
            raise Mistake("inner")
        except RuntimeError:
            log.append("wrong")
    except ValueError as error:
        log.append(message_of(error))
        try:
            raise error
        except Mistake:
            log.append("again")
    return log


def gives_the_host():
    known = Lookup[str, int]()
    for word in ("b", "__proto__", key_of([0, 50000]), "b"):
        known.set(word, known.size())
    looked = [known.get("b"), known.get("x"), known.has("size"), list(known.keys())]
    arrays = [ints(2, -(2**31)), wide_ints(1, LARGEST), new_bytes(2, 255), as_ints(new_bytes(1))]
    arrays.append(gathered(as_ints([5, 6, 7]), [2, 0]))
    system = [now() <= now(), system_random() >= 0 and system_random() < 2**31]
    return [looked, list(known.values()), [list(each) for each in arrays], system]


def gives_patterns():
    return [
        [matched(r"(a)?(\w+)", "- é1 x", 2), matched("b", "ab"), is_match("a|ab", "ab")],
        [all_matches("([0-9])(x)?", "a1 2x"), substituted(r"\s+", "$1\\", "a  b c")],
        [composed_letters("e\u0301"), quoted("a\nb"), decimal_text("3.000e+01")],
    ]

"""What any typed text goes through before it is read."""

from __future__ import annotations

from puzzledsl.portable.host import composed_letters, substituted, words_of

_ODD_SPACES = "[\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"
_INVISIBLE_MARKS = "[\xad\u200b\u200e\u200f\u2060\ufeff]"
_APOSTROPHES = "[‘’‛′´ʼ]"


def tidy(text: str) -> str:
    """One kind of line end, space and apostrophe, and one spelling for each accented letter."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    text = substituted(_ODD_SPACES, " ", substituted(_INVISIBLE_MARKS, "", text))
    return composed_letters(substituted(_APOSTROPHES, "'", text))


def entries_of(text: str) -> list[str]:
    """The words of a state."""
    return words_of(text.replace(",", " ").replace(";", " ").replace("/", " "))


def letters_of(words: list[str]) -> list[str]:
    return list("".join(words))

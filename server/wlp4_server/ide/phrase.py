"""The unfinished statement before the cursor.

Half-typed code has no tree worth trusting, so this is read from the tokens.
"""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.syntax.tokens import BLOCK_COMMENT, CHARACTER, DIRECTIVE, OPERAND_ENDS, STRING, Token
from wlp4.text.buffer import LINE_BREAK

_NOT_CODE = frozenset({BLOCK_COMMENT, DIRECTIVE})
_ENDS_PHRASE = frozenset(";{}")
STATEMENT_KEYWORDS = frozenset({"if", "else", "while", "println", "putchar", "delete", "return"})


class Place(NamedTuple):
    """A point among the tokens of one chunk, whose offsets count from `base`."""

    tokens: list[Token]
    passed: int
    """How many of the tokens start before the point."""
    base: int


@dataclass(slots=True)
class Bracket:
    """A `(` or `[` that is still open. Both fields are indices into the phrase."""

    opening: int
    commas: list[int] = field(default_factory=list)

    @property
    def item_start(self) -> int:
        return (self.commas[-1] if self.commas else self.opening) + 1


def place_at(document: Document, offset: int) -> Place | None:
    """None inside a comment, a string or the like."""
    buffer, chunk = document.buffer, document.source.chunk_at(offset)
    base = document.source.base(chunk)
    passed = bisect_left(chunk.tokens, offset - base, key=lambda token: token.start)
    gap = buffer.line_start(buffer.line_of(offset))
    if passed:
        last = chunk.tokens[passed - 1]
        if last.kind in (*_NOT_CODE, STRING, CHARACTER):
            is_closed = last.kind == BLOCK_COMMENT and last.text.endswith("*/")
            if offset < base + last.end + (0 if is_closed else 1):
                return None
        gap = max(gap, base + last.end)
    if buffer.text.find("//", gap, offset + 1) >= 0:
        return None
    return Place(chunk.tokens, passed, base)


def phrase_before(place: Place) -> list[Token]:
    """The tokens from the start of the statement, or of the header, up to `place`."""
    phrase = []
    for index in range(place.passed - 1, -1, -1):
        token = place.tokens[index]
        if token.kind in _ENDS_PHRASE:
            break
        if token.kind not in _NOT_CODE:
            phrase.append(token)
        if token.kind in STATEMENT_KEYWORDS:
            break
    return phrase[::-1]


def after_missing_semicolon(phrase: list[Token], text: str, base: int, offset: int) -> list[Token]:
    """`phrase`, without earlier lines that are plainly other statements, left unfinished."""
    following = offset
    for index in range(len(phrase) - 1, -1, -1):
        token = phrase[index]
        starts_operand = following == offset or text[following].isalpha()
        if (
            token.kind in OPERAND_ENDS
            and starts_operand
            and LINE_BREAK.search(text, base + token.end, following)
        ):
            return phrase[index + 1 :]
        following = base + token.start
    return phrase


def open_brackets(phrase: list[Token]) -> list[Bracket]:
    """Outermost first."""
    brackets: list[Bracket] = []
    for index, token in enumerate(phrase):
        if token.kind in ("(", "["):
            brackets.append(Bracket(index))
        elif brackets and token.kind in (")", "]"):
            brackets.pop()
        elif brackets and token.kind == ",":
            brackets[-1].commas.append(index)
    return brackets

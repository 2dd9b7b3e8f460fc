"""One line of assembly, parsed. It knows nothing of its place, so it outlives edits elsewhere."""

import re
from typing import NamedTuple

from wlp4.mips.assembly import Export, Import, Instruction, Item, Label, Word
from wlp4.mips.parser import parse_assembly
from wlp4.mips.scanner import Token, scan_line
from wlp4.text.diagnostics import Span

COMMENT_START = re.compile(r";|#|//")
NAME = re.compile(r"[^\W\d]\w*")
SECTIONS = frozenset({".text", ".data", ".globl", ".global"})
"""Directives of other assemblers that emit nothing."""

_LINKS: dict[str, type[Import | Export]] = {".import": Import, ".export": Export}


class Line(NamedTuple):
    """Spans count from the start of the line."""

    text: str
    labels: tuple[Token, ...]
    """The labels defined here, without their colons."""
    tokens: tuple[Token, ...]
    """What follows the labels: the opcode or directive, its operands and their punctuation."""
    comment: str
    """With its mark, which on a broken line may be `#` or `//`."""
    item: Item | None
    """What `tokens` say. A broken instruction is `Word(0)`, to keep later addresses."""
    broken: bool

    @property
    def has_word(self) -> bool:
        return isinstance(self.item, (Instruction, Word))

    @property
    def operands(self) -> list[Token]:
        return [token for token in self.tokens[1:] if token.text not in ("(", ")", ",")]

    @property
    def reference(self) -> Token | None:
        """The label that this line uses, which is always its last operand."""
        if len(self.tokens) > 1 and NAME.fullmatch(self.tokens[-1].text):
            return self.tokens[-1]
        return None


def parse_line(text: str) -> Line:
    mark = COMMENT_START.search(text)
    code_end = mark.start() if mark else len(text)
    tokens = scan_line(text[:code_end])
    labels = []
    for word, (start, end) in tokens:
        if word == ":" or not word.endswith(":"):
            break
        labels.append(Token(word[:-1], Span(start, end - 1)))
    rest = tokens[len(labels) :]
    items, errors = parse_assembly(text)
    if not errors:
        item = next((item for item in items if not isinstance(item, Label)), None)
        return Line(text, tuple(labels), tuple(rest), text[code_end:], item, broken=False)
    if len(rest) > 1 and rest[1].text == ":":
        labels.append(rest[0])
        rest = rest[2:]
    return Line(text, tuple(labels), tuple(rest), text[code_end:], _stand_in(rest), broken=True)


def _stand_in(tokens: list[Token]) -> Item | None:
    if not tokens or (name := tokens[0].text.lower()) in SECTIONS:
        return None
    if name in _LINKS:
        return _LINKS[name](tokens[1].text) if len(tokens) > 1 else None
    return Word(0)

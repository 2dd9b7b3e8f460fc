"""Lays assembly out in one style. Only spaces change, and a broken line is left as it is."""

from collections.abc import Iterator
from itertools import groupby

from wlp4.mips.assembly import Instruction
from wlp4.mips.editing.document import AssemblyDocument
from wlp4.mips.editing.lines import Line
from wlp4.text.diagnostics import Edit, Span

ASSEMBLY_INDENT = "    "

_COMMENT_COLUMN = 28
_TAB_WIDTH = 4


def format_assembly_source(
    document: AssemblyDocument, indent: str, within: Span | None = None
) -> list[Edit]:
    """One edit for each line that changes, among those that `within` touches."""
    buffer = document.buffer
    start, end = within or (0, len(buffer.text))
    wanted = range(buffer.line_of(start), buffer.line_of(max(start, end - 1)) + 1)
    return [
        Edit(Span(buffer.line_start(number), buffer.line_end(number)), text)
        for number, text in enumerate(_laid_out(document.lines, indent))
        if number in wanted and text != document.lines[number].text
    ]


def _laid_out(lines: list[Line], indent: str) -> Iterator[str]:
    # Where labels share lines with instructions, they get a column of their own.
    shared = (line for line in lines if line.labels and isinstance(line.item, Instruction))
    widths = [len(_labels(line)) + 1 for line in shared]
    margin = max((width for width in widths if width <= 4 * _TAB_WIDTH), default=0)
    if margin > _width(indent):
        indent *= -(-margin // max(_width(indent), 1))
    for _, group in groupby(lines, key=lambda line: bool(line.text.strip())):
        paragraph = [(line, _code(line, indent)) for line in group]
        ends = (_width(code) + 2 for line, code in paragraph if line.comment and not line.broken)
        column = max([_COMMENT_COLUMN, *(end for end in ends if end <= 2 * _COMMENT_COLUMN)])
        continues = False
        for line, code in paragraph:
            comment = line.comment.rstrip(" \t")
            depth = _width(line.text[: len(line.text) - len(line.comment)])
            # A comment far to the right, under another, is its second line.
            continues = bool(comment) and bool(code or (continues and depth > _width(indent) + 8))
            if line.broken:
                yield line.text
            elif continues:
                yield code + " " * max(column - _width(code), 2) + comment
            else:
                yield code or (indent if depth and comment else "") + comment


def _code(line: Line, indent: str) -> str:
    labels = _labels(line)
    if not line.tokens:
        return labels
    name, *rest = (token.text for token in line.tokens)
    statement = f"{name} {''.join(rest).replace(',', ', ')}"
    if not line.has_word:
        return statement
    if not labels:
        return indent + statement
    return labels + " " * max(_width(indent) - len(labels), 1) + statement


def _labels(line: Line) -> str:
    return " ".join(f"{label.text}:" for label in line.labels)


def _width(text: str) -> int:
    return len(text.expandtabs(_TAB_WIDTH))

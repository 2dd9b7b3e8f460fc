"""What can be folded: blocks, and comments of several lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.syntax.tokens import BLOCK_COMMENT
from wlp4.syntax.tree import Block
from wlp4.text.buffer import Buffer
from wlp4_server.ide.walks import statements_in

_COMMENT_RUN = re.compile(
    r"(?<![^\r\n])[ \t\ufeff]*+//[^\r\n]*+(?:(?:\r\n?|\n)[ \t]*+//[^\r\n]*+)+"
)
_VISIBLE = re.compile(r"\S")


class Fold(NamedTuple):
    """Folding hides the lines after `first_line`, up to and including `last_line`."""

    first_line: int
    last_line: int
    is_comment: bool = False


def folds(document: Document) -> list[Fold]:
    """In the order of the file, and only the longest of those that start on one line."""
    found = sorted([*_blocks(document), *_comments(document)])
    longest = {fold.first_line: fold for fold in found if fold.last_line > fold.first_line}
    return list(longest.values())


def _blocks(document: Document) -> Iterator[Fold]:
    buffer = document.buffer
    for procedure, base in document.procedures():
        for node in statements_in(procedure):
            if isinstance(node, Block) and node.first.kind == "{":
                end = node.last.start if node.last.kind == "}" else node.last.end
                yield _fold(buffer, base + node.first.start, base + end)


def _comments(document: Document) -> Iterator[Fold]:
    buffer, source = document.buffer, document.source
    for run in _COMMENT_RUN.finditer(buffer.text):
        yield Fold(buffer.line_of(run.start()), buffer.line_of(run.end()), is_comment=True)
    for chunk in source.chunks if "/*" in buffer.text else ():
        for token in chunk.tokens:
            if token.kind == BLOCK_COMMENT:
                span = token.span.shifted(source.base(chunk))
                yield _fold(buffer, *span)._replace(is_comment=True)


def _fold(buffer: Buffer, start: int, end: int) -> Fold:
    """The last line stays visible if more follows on it, such as `} else {`."""
    last_line = buffer.line_of(end)
    if _VISIBLE.search(buffer.text, end, buffer.line_end(last_line)):
        last_line -= 1
    return Fold(buffer.line_of(start), last_line)

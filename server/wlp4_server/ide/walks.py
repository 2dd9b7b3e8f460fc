"""Walks that visit only part of a file: one stretch of it, or just its statements."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from wlp4.semantics.document import Document
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.tree import Expression, Node
from wlp4.text.diagnostics import Span


def chunks_in(document: Document, span: Span) -> Iterator[tuple[Chunk, int]]:
    """Each chunk that `span` touches, and the offset from which its own offsets count."""
    source = document.source
    first, last = source.chunk_at(span.start), source.chunk_at(span.end)
    return ((chunk, source.base(chunk)) for chunk in source.chunks[first.index : last.index + 1])


def nodes_in(root: Node, span: Span) -> Iterator[Node]:
    """`root`, and the nodes inside it that touch `span`."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        children = node.children()
        if children and not (span.start <= node.first.start and node.last.end <= span.end):
            first = bisect_left(children, span.start, key=lambda child: child.last.end)
            stop = bisect_right(children, span.end, key=lambda child: child.first.start)
            children = children[first:stop]
        pending.extend(children)


def statements_in(root: Node) -> Iterator[Node]:
    """As `walk`, but quicker, since it leaves out expressions."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += [each for each in reversed(node.children()) if not isinstance(each, Expression)]

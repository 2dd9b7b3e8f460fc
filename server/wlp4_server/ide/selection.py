"""Expand selection: the ever larger pieces of syntax around the cursor."""

from collections.abc import Iterator

from wlp4.semantics.document import Document
from wlp4.syntax.tree import Block, Call, Node, Procedure, Variable, path_to
from wlp4.text.diagnostics import Span

# Each step nests the answer's JSON one level deeper, and a long sum has a step for each term.
MOST_STEPS = 64


def selections(document: Document, offset: int) -> list[Span]:
    """Innermost first. Each holds the cursor and the one before; the last is the whole text."""
    spans = [Span(0, len(document.buffer.text))]
    if owner := document.procedure_at(offset):
        for node in path_to(owner.procedure, offset - owner.base):
            for piece in _pieces(node):
                span, outer = piece.shifted(owner.base), spans[-1]
                is_inside = outer.start <= span.start <= offset <= span.end <= outer.end
                if is_inside and span != outer and span.start < span.end:
                    spans.append(span)
    if len(spans) > MOST_STEPS:
        del spans[MOST_STEPS // 2 : -MOST_STEPS // 2]
    return spans[::-1]


def _pieces(node: Node) -> Iterator[Span]:
    """The node, then its parts that are not nodes themselves."""
    yield node.span
    if isinstance(node, Procedure | Variable):
        yield node.name.span
    if isinstance(node, Call):
        yield node.first.span
    if isinstance(node, Procedure | Call | Block):
        items = node.parameters if isinstance(node, Procedure) else node.children()
        if items:
            yield Span(items[0].first.start, items[-1].last.end)

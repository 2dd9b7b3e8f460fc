"""Inline values: the variables whose values the editor writes beside the code while debugging."""

from wlp4.semantics.document import Document
from wlp4.syntax.tree import Name, Variable
from wlp4.text.diagnostics import Span
from wlp4_server.ide.walks import nodes_in


def inline_values(document: Document, visible: Span, stopped: int) -> list[Span]:
    """Each variable once a line, in the procedure that has stopped, down to the `stopped` line."""
    buffer = document.buffer
    line = buffer.line_of(stopped)
    start, end = buffer.line_start(line), buffer.line_end(line)
    indent = end - start - len(buffer.text[start:end].lstrip())
    located = document.procedure_at(max(stopped, start + indent))
    if located is None:
        return []
    procedure, base = located
    wanted = Span(visible.start, min(visible.end, end))
    names = sorted(
        (node.last.span.shifted(base), node.last.text)
        for node in nodes_in(procedure, wanted.shifted(-base))
        if isinstance(node, Variable) or (isinstance(node, Name) and node.variable)
    )
    first_uses: dict[tuple[int, str], Span] = {}
    for span, name in names:
        if name and wanted.start <= span.start and span.end <= wanted.end:
            first_uses.setdefault((buffer.line_of(span.start), name), span)
    return list(first_uses.values())

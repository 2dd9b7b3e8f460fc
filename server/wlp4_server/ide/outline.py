"""The symbols that a document declares."""

from typing import Literal, NamedTuple

from wlp4.semantics.document import Document, Located
from wlp4.syntax.tree import Variable
from wlp4.text.diagnostics import Span
from wlp4_server.ide.cursor import Symbol
from wlp4_server.ide.describe import signature
from wlp4_server.ide.walks import statements_in


class Entry(NamedTuple):
    name: str
    kind: Literal["function", "variable"]
    detail: str
    span: Span
    name_span: Span
    """It lies inside `span`, as do the children."""
    children: tuple["Entry", ...] = ()


def outline(document: Document) -> list[Entry]:
    """The procedures, each with its parameters and locals."""
    entries = []
    for owner in document.procedures():
        variables = tuple(
            _entry(Symbol(owner, node), node.type.spelled(document.dialect))
            for node in statements_in(owner.procedure)
            if isinstance(node, Variable) and node.name.text
        )
        entries.append(procedure_entry(document, owner)._replace(children=variables))
    return entries


def top_level(document: Document) -> list[Entry]:
    """The named procedures, without their children."""
    named = (owner for owner in document.procedures() if owner.procedure.name.text)
    return [procedure_entry(document, owner) for owner in named]


def procedure_entry(document: Document, owner: Located) -> Entry:
    return _entry(Symbol(owner), signature(owner.procedure, document.dialect))


def _entry(symbol: Symbol, detail: str) -> Entry:
    kind: Literal["function", "variable"] = "variable" if symbol.variable else "function"
    # Editors reject a symbol whose name is empty.
    return Entry(symbol.name or "(no name)", kind, detail, symbol.span, symbol.name_span)

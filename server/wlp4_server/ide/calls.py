"""The call hierarchy."""

from collections import defaultdict
from typing import NamedTuple

from wlp4.semantics.document import Document, Located
from wlp4.syntax.tree import Call, walk
from wlp4.text.diagnostics import Span
from wlp4_server.ide.cursor import occurrence_at
from wlp4_server.ide.outline import Entry, procedure_entry
from wlp4_server.ide.references import calls_of


class Calls(NamedTuple):
    other: Entry
    """The caller of incoming calls, or the callee of outgoing ones."""
    sites: list[Span]


def callable_at(document: Document, offset: int) -> Entry | None:
    """The procedure that the cursor names."""
    found = occurrence_at(document, offset)
    if found is None or found.symbol.variable:
        return None
    return procedure_entry(document, found.symbol.owner)


def incoming_calls(document: Document, name: str, offset: int) -> list[Calls]:
    callee = _find_again(document, name, offset)
    if callee is None or callee != document.find_procedure(name):
        return []
    sites = [(document.procedure_at(span.start), span) for span in calls_of(document, name)]
    return _grouped(document, sites)


def outgoing_calls(document: Document, name: str, offset: int) -> list[Calls]:
    caller = _find_again(document, name, offset)
    if caller is None:
        return []
    names = [node.first for node in walk(caller.procedure) if isinstance(node, Call)]
    sites = [(document.find_procedure(each.text), each.span.shifted(caller.base)) for each in names]
    return _grouped(document, sites)


def _find_again(document: Document, name: str, offset: int) -> Located | None:
    """The text may have changed since the editor was told of `name` at `offset`."""
    there = document.procedure_at(offset)
    return there if there and there.procedure.name.text == name else document.find_procedure(name)


def _grouped(document: Document, sites: list[tuple[Located | None, Span]]) -> list[Calls]:
    groups: defaultdict[Located, list[Span]] = defaultdict(list)
    for other, span in sites:
        if other:
            groups[other].append(span)
    return [Calls(procedure_entry(document, other), spans) for other, spans in groups.items()]

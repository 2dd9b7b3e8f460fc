"""The call hierarchy. A language takes part through `_LANGUAGES`."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4_server.ide.calls import Calls, callable_at, incoming_calls, outgoing_calls
from wlp4_server.ide.outline import Entry
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument
from wlp4_server.lsp.symbols import call_item


class _Language(NamedTuple):
    callable_at: Callable[[Any, int], Entry | None]
    incoming: Callable[[Any, str, int], list[Calls]]
    outgoing: Callable[[Any, str, int], list[Calls]]


_LANGUAGES: dict[type, _Language] = {
    Document: _Language(callable_at, incoming_calls, outgoing_calls)
}


def register(server: Server) -> None:
    for language in _LANGUAGES:
        server.on_document(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, language, _prepare)
    server.feature(types.CALL_HIERARCHY_INCOMING_CALLS)(_incoming)
    server.feature(types.CALL_HIERARCHY_OUTGOING_CALLS)(_outgoing)


def _prepare(
    server: Server, document: OpenDocument[Any], params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    analysis, positions = document.analysis, document.positions
    entry = _LANGUAGES[type(analysis)].callable_at(analysis, positions.offset(params.position))
    return [call_item(entry, document.uri, positions)] if entry else None


def _incoming(
    server: Server, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    found = _calls(server, params.item, "incoming")
    return [types.CallHierarchyIncomingCall(caller, sites) for caller, sites in found]


def _outgoing(
    server: Server, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    found = _calls(server, params.item, "outgoing")
    return [types.CallHierarchyOutgoingCall(callee, sites) for callee, sites in found]


def _calls(
    server: Server, item: types.CallHierarchyItem, direction: Literal["incoming", "outgoing"]
) -> Iterator[tuple[types.CallHierarchyItem, list[types.Range]]]:
    document = server.documents.get(item.uri)
    if document is None or type(document.analysis) not in _LANGUAGES:
        return
    language, positions = _LANGUAGES[type(document.analysis)], document.positions
    find = language.incoming if direction == "incoming" else language.outgoing
    offset = positions.offset(item.selection_range.start)
    for other, sites in find(document.analysis, item.name, offset):
        yield call_item(other, item.uri, positions), [positions.range(span) for span in sites]

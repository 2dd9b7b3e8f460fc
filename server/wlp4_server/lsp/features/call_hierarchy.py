"""The call hierarchy, which only WLP4 has."""

from collections.abc import Callable, Iterator

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4_server.ide.calls import Calls, callable_at, incoming_calls, outgoing_calls
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument
from wlp4_server.lsp.symbols import call_item


def register(server: Server) -> None:
    server.on_document(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, Document, _prepare)
    server.feature(types.CALL_HIERARCHY_INCOMING_CALLS)(_incoming)
    server.feature(types.CALL_HIERARCHY_OUTGOING_CALLS)(_outgoing)


def _prepare(
    server: Server, document: OpenDocument[Document], params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    entry = callable_at(document.analysis, document.positions.offset(params.position))
    return [call_item(entry, document.uri, document.positions)] if entry else None


def _incoming(
    server: Server, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    found = _calls(server, params.item, incoming_calls)
    return [types.CallHierarchyIncomingCall(caller, sites) for caller, sites in found]


def _outgoing(
    server: Server, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    found = _calls(server, params.item, outgoing_calls)
    return [types.CallHierarchyOutgoingCall(callee, sites) for callee, sites in found]


def _calls(
    server: Server, item: types.CallHierarchyItem, find: Callable[[Document, str, int], list[Calls]]
) -> Iterator[tuple[types.CallHierarchyItem, list[types.Range]]]:
    document = server.documents.get(item.uri)
    if document is None or not isinstance(document.analysis, Document):
        return
    positions = document.positions
    offset = positions.offset(item.selection_range.start)
    for other, sites in find(document.analysis, item.name, offset):
        yield call_item(other, document.uri, positions), [positions.range(span) for span in sites]

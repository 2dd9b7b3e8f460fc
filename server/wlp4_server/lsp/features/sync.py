"""Keeps our copy of each open document in step with the editor's."""

from lsprotocol import types

from wlp4_server.lsp.server import Server


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_did_open)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_did_change)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_did_save)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_did_close)


def _did_open(server: Server, params: types.DidOpenTextDocumentParams) -> None:
    document = server.documents.open(params.text_document, server.client.encoding)
    document.analysis.disabled_warnings = server.settings.disabled_warnings
    server.schedule_diagnostics(document.uri)


def _did_change(server: Server, params: types.DidChangeTextDocumentParams) -> None:
    document = server.documents.get(params.text_document.uri)
    if document is None:
        return
    for change in params.content_changes:
        document.apply(change)
    document.version = params.text_document.version
    if server.settings.diagnostics == "onType":
        server.schedule_diagnostics(document.uri)


def _did_save(server: Server, params: types.DidSaveTextDocumentParams) -> None:
    if document := server.documents.get(params.text_document.uri):
        server.schedule_diagnostics(document.uri)


def _did_close(server: Server, params: types.DidCloseTextDocumentParams) -> None:
    if document := server.documents.get(params.text_document.uri):
        server.documents.close(document.uri)
        server.schedule_diagnostics(document.uri)  # A closed document has none.

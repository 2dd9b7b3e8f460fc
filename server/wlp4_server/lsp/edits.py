"""Our edits, in the forms that the editor takes."""

from collections.abc import Iterable
from typing import Any

from lsprotocol import types

from wlp4.text.diagnostics import Edit
from wlp4_server.lsp.client import Client
from wlp4_server.lsp.store import OpenDocument


def workspace_edit(
    client: Client, document: OpenDocument[Any], edits: Iterable[Edit]
) -> types.WorkspaceEdit:
    changes = text_edits(document, sorted(edits, key=lambda edit: edit.span))
    if not client.announced("workspace.workspace_edit.document_changes"):
        return types.WorkspaceEdit(changes={document.uri: changes})
    # With the version, the editor can refuse edits for a text that has changed since.
    target = types.OptionalVersionedTextDocumentIdentifier(document.uri, document.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(target, changes)])


def text_edits(document: OpenDocument[Any], edits: Iterable[Edit]) -> list[types.TextEdit]:
    positions = document.positions
    return [types.TextEdit(positions.range(span), text) for span, text in edits]

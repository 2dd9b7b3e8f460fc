"""References, highlights and rename. A language gives its `References` and `Renaming`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Edit, Span
from wlp4_server.ide.references import Reference, references
from wlp4_server.ide.rename import RenameError, prepare_rename, rename
from wlp4_server.lsp.edits import workspace_edit
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument

_HIGHLIGHTS = {
    "text": types.DocumentHighlightKind.Text.value,
    "read": types.DocumentHighlightKind.Read.value,
    "write": types.DocumentHighlightKind.Write.value,
}


def register(server: Server) -> None:
    References(references).register(server, Document)
    Renaming(prepare_rename, rename).register(server, Document)


@dataclass(frozen=True)
class References(Generic[AnalysisT]):
    """There may be 100,000 of them, so the answers are plain JSON data, which is quicker."""

    references: Callable[[AnalysisT, int], list[Reference]]

    def register(self, server: Server, language: type[AnalysisT]) -> None:
        server.on_document(types.TEXT_DOCUMENT_REFERENCES, language, self._references)
        server.on_document(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, language, self._highlights)

    def _references(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.ReferenceParams
    ) -> list[dict[str, Any]]:
        positions = document.positions
        return [
            {"uri": document.uri, "range": positions.plain_range(found.span)}
            for found in self.references(document.analysis, positions.offset(params.position))
            if params.context.include_declaration or not found.is_declaration
        ]

    def _highlights(
        self,
        server: Server,
        document: OpenDocument[AnalysisT],
        params: types.DocumentHighlightParams,
    ) -> list[dict[str, Any]]:
        positions = document.positions
        return [
            {"range": positions.plain_range(found.span), "kind": _HIGHLIGHTS[found.access]}
            for found in self.references(document.analysis, positions.offset(params.position))
        ]


@dataclass(frozen=True)
class Renaming(Generic[AnalysisT]):
    prepare_rename: Callable[[AnalysisT, int], Span]
    rename: Callable[[AnalysisT, int, str], list[Edit]]

    def register(self, server: Server, language: type[AnalysisT]) -> None:
        server.on_document(types.TEXT_DOCUMENT_PREPARE_RENAME, language, self._prepare_rename)
        server.on_document(types.TEXT_DOCUMENT_RENAME, language, self._rename)

    def _prepare_rename(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.PrepareRenameParams
    ) -> types.Range:
        positions = document.positions
        with _explaining_refusal():
            span = self.prepare_rename(document.analysis, positions.offset(params.position))
        return positions.range(span)

    def _rename(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.RenameParams
    ) -> types.WorkspaceEdit:
        offset = document.positions.offset(params.position)
        with _explaining_refusal():
            found = self.rename(document.analysis, offset, params.new_name.strip())
        return workspace_edit(server.client, document, found)


@contextmanager
def _explaining_refusal() -> Iterator[None]:
    try:
        yield
    except RenameError as error:
        raise JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed.value) from None

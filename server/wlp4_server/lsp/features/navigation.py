"""Hover and go to definition. A language takes part by giving its `Navigation`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4_server.ide.definition import Definition, definition
from wlp4_server.ide.hover import Hover, hover
from wlp4_server.lsp.markup import markup
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument


def register(server: Server) -> None:
    Navigation(hover, definition, "wlp4").register(server, Document)


@dataclass(frozen=True)
class Navigation(Generic[AnalysisT]):
    hover: Callable[[AnalysisT, int], Hover | None]
    definition: Callable[[AnalysisT, int], Definition | None]
    language_id: str
    """How the editor is to colour the code in a hover."""

    def register(self, server: Server, language: type[AnalysisT]) -> None:
        server.on_document(types.TEXT_DOCUMENT_HOVER, language, self._hover)
        server.on_document(types.TEXT_DOCUMENT_DEFINITION, language, self._definition)

    def _hover(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.HoverParams
    ) -> types.Hover | None:
        positions = document.positions
        found = self.hover(document.analysis, positions.offset(params.position))
        if found is None:
            return None
        formats = server.client.announced("text_document.hover.content_format")
        prefers_markdown = bool(formats) and formats[0] == types.MarkupKind.Markdown
        contents = markup(found.code, found.note, prefers_markdown, self.language_id)
        return types.Hover(contents, positions.range(found.span))

    def _definition(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.DefinitionParams
    ) -> types.Location | list[types.LocationLink] | None:
        positions = document.positions
        found = self.definition(document.analysis, positions.offset(params.position))
        if found is None:
            return None
        if not server.client.announced("text_document.definition.link_support"):
            return types.Location(document.uri, positions.range(found.name))
        link = types.LocationLink(
            target_uri=document.uri,
            target_range=positions.range(found.whole),
            target_selection_range=positions.range(found.name),
            origin_selection_range=positions.range(found.origin),
        )
        return [link]

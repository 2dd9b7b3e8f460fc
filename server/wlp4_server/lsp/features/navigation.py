"""Hover and go to definition."""

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4_server.ide.definition import definition
from wlp4_server.ide.hover import hover
from wlp4_server.lsp.markup import markup
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument


def register(server: Server) -> None:
    server.on_document(types.TEXT_DOCUMENT_HOVER, Document, _hover)
    server.on_document(types.TEXT_DOCUMENT_DEFINITION, Document, _definition)


def _hover(
    server: Server, document: OpenDocument[Document], params: types.HoverParams
) -> types.Hover | None:
    positions = document.positions
    found = hover(document.analysis, positions.offset(params.position))
    if found is None:
        return None
    contents = markup(found.code, found.note, server.client.markdown_hover)
    return types.Hover(contents, positions.range(found.span))


def _definition(
    server: Server, document: OpenDocument[Document], params: types.DefinitionParams
) -> types.Location | list[types.LocationLink] | None:
    positions = document.positions
    found = definition(document.analysis, positions.offset(params.position))
    if found is None:
        return None
    if not server.client.definition_links:
        return types.Location(document.uri, positions.range(found.name))
    link = types.LocationLink(
        target_uri=document.uri,
        target_range=positions.range(found.whole),
        target_selection_range=positions.range(found.name),
        origin_selection_range=positions.range(found.origin),
    )
    return [link]

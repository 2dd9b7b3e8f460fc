"""What the editor writes into the text: inlay hints, and inline values while debugging."""

from collections.abc import Callable, Iterable

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span
from wlp4_server.ide.inlay_hints import inlay_hints
from wlp4_server.ide.inline_values import inline_values
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument


def register(server: Server) -> None:
    register_inline_values(server, Document, inline_values)
    server.on_document(types.TEXT_DOCUMENT_INLAY_HINT, Document, _inlay_hints)


def register_inline_values(
    server: Server,
    language: type[AnalysisT],
    names_to_show: Callable[[AnalysisT, Span, int], Iterable[Span]],
) -> None:
    """The editor looks each name up in the debugger's scopes."""

    def handle(
        server: Server, document: OpenDocument[AnalysisT], params: types.InlineValueParams
    ) -> list[types.InlineValueVariableLookup]:
        positions = document.positions
        stopped = positions.offset(params.context.stopped_location.start)
        return [
            types.InlineValueVariableLookup(
                positions.range(span),
                case_sensitive_lookup=True,
                variable_name=document.text[span.start : span.end],
            )
            for span in names_to_show(document.analysis, positions.span(params.range), stopped)
        ]

    server.on_document(types.TEXT_DOCUMENT_INLINE_VALUE, language, handle)


def _inlay_hints(
    server: Server, document: OpenDocument[Document], params: types.InlayHintParams
) -> list[types.InlayHint]:
    positions = document.positions
    return [
        types.InlayHint(
            position=positions.position(hint.offset),
            label=f"{hint.parameter}:",
            kind=types.InlayHintKind.Parameter,
            padding_right=True,
        )
        for hint in inlay_hints(document.analysis, positions.span(params.range))
    ]

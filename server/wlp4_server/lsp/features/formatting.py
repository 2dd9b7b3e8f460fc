"""Formatting of a document, or of some of its lines."""

from collections.abc import Callable

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.syntax.formatter import format_source
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Edit, Span
from wlp4_server.lsp.edits import text_edits
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument

_WIDEST_INDENT = 16


def register(server: Server) -> None:
    register_formatter(server, Document, _format_wlp4)


def register_formatter(
    server: Server,
    language: type[AnalysisT],
    formatter: Callable[[AnalysisT, str, Span], list[Edit]],
) -> None:
    """`formatter` takes the analysis, one level of indent, and the whole lines to format."""

    def handle(
        server: Server,
        document: OpenDocument[AnalysisT],
        params: types.DocumentFormattingParams | types.DocumentRangeFormattingParams,
    ) -> list[types.TextEdit]:
        positions = document.positions
        if isinstance(params, types.DocumentRangeFormattingParams):
            lines = _whole_lines(positions.buffer, positions.span(params.range))
        else:
            lines = Span(0, len(document.text))
        edits = formatter(document.analysis, _indent(params.options), lines)
        return text_edits(document, edits)

    server.on_document(types.TEXT_DOCUMENT_FORMATTING, language, handle)
    server.on_document(types.TEXT_DOCUMENT_RANGE_FORMATTING, language, handle)


def _format_wlp4(document: Document, indent: str, lines: Span) -> list[Edit]:
    return format_source(document.source, indent, lines)


def _indent(options: types.FormattingOptions) -> str:
    return " " * min(max(options.tab_size, 1), _WIDEST_INDENT) if options.insert_spaces else "\t"


def _whole_lines(buffer: Buffer, selection: Span) -> Span:
    """A selection that stops at the start of a line of text does not include that line."""
    start, end = selection
    if start < end < len(buffer.text):
        end -= 1
    return Span(buffer.line_start(buffer.line_of(start)), buffer.line_end(buffer.line_of(end)))

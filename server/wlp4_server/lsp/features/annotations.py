"""What the editor draws over the text: semantic tokens, inlay hints, inline values and lenses."""

from collections.abc import Callable, Iterable
from typing import Any

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span
from wlp4_server.ide.inlay_hints import inlay_hints
from wlp4_server.ide.inline_values import inline_values
from wlp4_server.ide.run_lens import run_lens
from wlp4_server.ide.semantic_tokens import KINDS, MODIFIERS, Role, semantic_tokens
from wlp4_server.lsp.features.run import describe_wain
from wlp4_server.lsp.positions import Positions
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument

# The editor's own commands, since only the editor can ask the user for wain's arguments.
_LENS_COMMANDS = {"Run": "wlp4.runInEmulator", "Debug": "wlp4.debugInEmulator"}
_MODIFIER_BITS = {"": 0} | {name: 1 << bit for bit, name in enumerate(MODIFIERS)}


def register(server: Server) -> None:
    register_highlighter(server, Document, semantic_tokens)
    register_inline_values(server, Document, inline_values)
    server.on_document(types.TEXT_DOCUMENT_INLAY_HINT, Document, _inlay_hints)
    server.on_document(types.TEXT_DOCUMENT_CODE_LENS, Document, _code_lenses)


def register_highlighter(
    server: Server,
    language: type[AnalysisT],
    highlighter: Callable[[AnalysisT, Span], Iterable[tuple[Span, Role]]],
) -> None:
    """`highlighter` gives the words that overlap a span, in order. Each must be ASCII."""

    def handle(
        server: Server,
        document: OpenDocument[AnalysisT],
        params: types.SemanticTokensParams | types.SemanticTokensRangeParams,
    ) -> types.SemanticTokens:
        positions = document.positions
        if isinstance(params, types.SemanticTokensRangeParams):
            span = positions.span(params.range)
        else:
            span = Span(0, len(positions.buffer.text))
        return _encoded(highlighter(document.analysis, span), positions)

    legend = types.SemanticTokensLegend(list(KINDS), list(MODIFIERS))
    server.on_document(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, language, handle, legend)
    server.on_document(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, language, handle, legend)


def _encoded(tokens: Iterable[tuple[Span, Role]], positions: Positions) -> types.SemanticTokens:
    """Five numbers a token, its position counted from the one before."""
    text = positions.buffer.text
    data: list[int] = []
    previous = line = column = 0
    for (start, end), role in tokens:
        between = text[previous:start]
        if between.isascii() and between.isprintable():  # One line, and one unit a character.
            down, along = 0, len(between)
        else:
            position = positions.position(start)
            down = position.line - line
            along = position.character - (0 if down else column)
        previous, line, column = start, line + down, along + (0 if down else column)
        data += (down, along, end - start, KINDS.index(role.kind), _MODIFIER_BITS[role.modifier])
    return types.SemanticTokens(data)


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
                variable_name=positions.buffer.text[span.start : span.end],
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


def _code_lenses(
    server: Server, document: OpenDocument[Document], params: types.CodeLensParams
) -> list[types.CodeLens]:
    lens = run_lens(document.analysis)
    return lenses_to_run(document, lens.span, describe_wain(lens)) if lens else []


def lenses_to_run(
    document: OpenDocument[Any], span: Span, takes: dict[str, Any]
) -> list[types.CodeLens]:
    arguments = [{"uri": document.uri, **takes}]
    return [
        types.CodeLens(
            document.positions.range(span),
            types.Command(title=title, command=command, arguments=arguments),
        )
        for title, command in _LENS_COMMANDS.items()
    ]

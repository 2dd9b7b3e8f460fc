"""What the editor draws over the text: semantic tokens, inlay hints and the Run lens."""

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span
from wlp4_server.ide.inlay_hints import inlay_hints
from wlp4_server.ide.run_lens import run_lens
from wlp4_server.ide.semantic_tokens import KINDS, MODIFIERS, semantic_tokens
from wlp4_server.lsp.features.run import describe_wain
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument

# The editor's own command, since only the editor can ask the user for wain's arguments.
RUN_IN_EMULATOR = "wlp4.runInEmulator"
_MODIFIER_BITS = {"": 0} | {name: 1 << bit for bit, name in enumerate(MODIFIERS)}


def register(server: Server) -> None:
    legend = types.SemanticTokensLegend(list(KINDS), list(MODIFIERS))
    server.on_document(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, Document, _all_tokens, legend)
    server.on_document(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, Document, _some_tokens, legend)
    server.on_document(types.TEXT_DOCUMENT_INLAY_HINT, Document, _inlay_hints)
    server.on_document(types.TEXT_DOCUMENT_CODE_LENS, Document, _code_lenses)


def _all_tokens(
    server: Server, document: OpenDocument[Document], params: types.SemanticTokensParams
) -> types.SemanticTokens:
    return _encoded_tokens(document, Span(0, len(document.analysis.buffer.text)))


def _some_tokens(
    server: Server, document: OpenDocument[Document], params: types.SemanticTokensRangeParams
) -> types.SemanticTokens:
    return _encoded_tokens(document, document.positions.span(params.range))


def _encoded_tokens(document: OpenDocument[Document], span: Span) -> types.SemanticTokens:
    """Five numbers a token, its position counted from the one before."""
    text, positions = document.analysis.buffer.text, document.positions
    data: list[int] = []
    previous = line = column = 0
    for (start, end), role in semantic_tokens(document.analysis, span):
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
    if lens is None:
        return []
    argument = {"uri": document.uri, **describe_wain(lens)}
    command = types.Command(title="Run", command=RUN_IN_EMULATOR, arguments=[argument])
    return [types.CodeLens(document.positions.range(lens.span), command)]

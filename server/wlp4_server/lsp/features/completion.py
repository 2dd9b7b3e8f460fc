"""Help while typing: completion and signatures."""

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.text.buffer import Buffer
from wlp4_server.ide.completion import completions
from wlp4_server.ide.signature_help import SignatureHelp, signature_help
from wlp4_server.lsp.positions import Positions
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument

_KINDS = {
    "variable": types.CompletionItemKind.Variable,
    "procedure": types.CompletionItemKind.Function,
    "keyword": types.CompletionItemKind.Keyword,
    "skeleton": types.CompletionItemKind.Snippet,
    "template": types.CompletionItemKind.Snippet,
}
_SNIPPETS = "text_document.completion.completion_item.snippet_support"
_LABEL_OFFSETS = (
    "text_document.signature_help.signature_information.parameter_information.label_offset_support"
)


def register(server: Server) -> None:
    server.on_document(
        types.TEXT_DOCUMENT_COMPLETION, Document, _completion, types.CompletionOptions()
    )
    triggers = types.SignatureHelpOptions(trigger_characters=["(", ","], retrigger_characters=[")"])
    server.on_document(types.TEXT_DOCUMENT_SIGNATURE_HELP, Document, _signature_help, triggers)


def _completion(
    server: Server, document: OpenDocument[Document], params: types.CompletionParams
) -> types.CompletionList:
    positions = document.positions
    found = completions(document.analysis, positions.offset(params.position))
    replaced, snippets = positions.range(found.replaces), server.client.announced(_SNIPPETS)
    items = []
    for rank, item in enumerate(found.items):
        if item.kind == "template" and not snippets:
            continue
        snippet = item.snippet if snippets else ""
        items.append(
            types.CompletionItem(
                label=item.label,
                kind=_KINDS[item.kind],
                detail=item.detail or None,
                documentation=item.documentation or None,
                sort_text=f"{rank:06}",
                text_edit=types.TextEdit(replaced, snippet or item.label),
                insert_text_format=types.InsertTextFormat.Snippet if snippet else None,
            )
        )
    return types.CompletionList(is_incomplete=found.is_partial, items=items)


def _signature_help(
    server: Server, document: OpenDocument[Document], params: types.SignatureHelpParams
) -> types.SignatureHelp | None:
    found = signature_help(document.analysis, document.positions.offset(params.position))
    if found is None:
        return None
    by_offset = server.client.announced(_LABEL_OFFSETS)
    labels = _label_offsets(found, document.encoding) if by_offset else found.parameters
    information = types.SignatureInformation(
        label=found.label,
        documentation=found.documentation or None,
        parameters=[types.ParameterInformation(label) for label in labels],
    )
    return types.SignatureHelp([information], active_signature=0, active_parameter=found.active)


def _label_offsets(found: SignatureHelp, encoding: str) -> list[tuple[int, int]]:
    """Searching for `int a` would also find it in `int ab`; offsets leave no doubt."""
    position = Positions(Buffer(found.label), encoding).position
    offsets, end = [], found.label.index("(")
    for parameter in found.parameters:
        start = found.label.index(parameter, end)
        end = start + len(parameter)
        offsets.append((position(start).character, position(end).character))
    return offsets

"""Quick fixes, and the action that applies every safe one.

The fixes are imported on first use, so that the server starts sooner.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified

from wlp4.mips.editing.document import AssemblyDocument
from wlp4.semantics.dialect import conversion_to_int
from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Diagnostic, Edit, Fix, has_errors
from wlp4_server.lsp.client import Client
from wlp4_server.lsp.edits import difference, workspace_edit
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import Analysis, OpenDocument

_QUICK_FIX = types.CodeActionKind.QuickFix
_FIX_ALL = types.CodeActionKind.SourceFixAll
_REWRITE = types.CodeActionKind.RefactorRewrite

# Where fixing all cannot wait until it is chosen, it is offered unasked only up to this size.
_LARGEST_FIXED_UNASKED = 4000


class _Fixer(NamedTuple):
    fixes_for: Callable[[Any, Diagnostic], list[Fix]]
    fix_all: Callable[[str], str]


def register(server: Server) -> None:
    options = types.CodeActionOptions([_QUICK_FIX, _FIX_ALL, _REWRITE], resolve_provider=True)
    for language in (Document, AssemblyDocument):
        server.on_document(types.TEXT_DOCUMENT_CODE_ACTION, language, _code_actions, options)
    server.feature(types.CODE_ACTION_RESOLVE)(_resolve)


def _code_actions(
    server: Server, document: OpenDocument[Any], params: types.CodeActionParams
) -> list[types.CodeAction]:
    if not server.client.takes_code_actions:
        return []
    analysis, only = document.analysis, params.context.only
    actions: list[types.CodeAction] = []
    if not only or _is_among(_QUICK_FIX, only):
        actions += _fixes_in_range(server, document, params)
    if only and _is_among(_FIX_ALL, only) and has_errors(analysis.diagnostics()):
        actions += _fix_all(server, document, _FIX_ALL, asked=True)
    may_rewrite = isinstance(analysis, Document) and (not only or _is_among(_REWRITE, only))
    if may_rewrite and (fix := conversion_to_int(analysis)):
        edit = workspace_edit(server.client, document, fix.edits)
        actions.append(types.CodeAction(fix.title, _REWRITE, edit=edit))
    return actions


def _resolve(server: Server, action: types.CodeAction) -> types.CodeAction:
    if action.edit or not isinstance(action.data, dict):
        return action
    document = server.documents.get(str(action.data.get("uri")))
    if document is None or document.version != action.data.get("version"):
        raise JsonRpcContentModified("The file has changed since this fix was offered.")
    action.edit = workspace_edit(server.client, document, _all_edits(document))
    return action


def _fixer(analysis: Analysis) -> _Fixer:
    if isinstance(analysis, AssemblyDocument):
        from wlp4.mips.editing.fixing import fix_assembly

        return _Fixer(lambda _, error: list(error.fixes), lambda text: fix_assembly(text)[0])
    from wlp4.semantics.fixes import engine

    return _Fixer(engine.fixes_for, engine.fix_all)


def _fixes_in_range(
    server: Server, document: OpenDocument[Any], params: types.CodeActionParams
) -> list[types.CodeAction]:
    diagnostics = document.analysis.diagnostics()
    start, end = document.positions.span(params.range)
    actions = [
        action
        for diagnostic in diagnostics
        if diagnostic.span.start <= end and start <= diagnostic.span.end
        for action in _quick_fixes(server, document, diagnostic, params.context)
    ]
    if actions and _has_several_safe_fixes(document.analysis, diagnostics):
        actions += _fix_all(server, document, _QUICK_FIX, asked=False)
    return actions


def _quick_fixes(
    server: Server,
    document: OpenDocument[Any],
    diagnostic: Diagnostic,
    context: types.CodeActionContext,
) -> list[types.CodeAction]:
    range_ = document.positions.range(diagnostic.span)
    shown = [d for d in context.diagnostics if (d.code, d.range) == (diagnostic.code, range_)]
    may_prefer = server.client.announced("text_document.code_action.is_preferred_support")
    return [
        types.CodeAction(
            fix.title,
            _QUICK_FIX,
            diagnostics=shown or None,
            is_preferred=fix.safe if may_prefer else None,
            edit=workspace_edit(server.client, document, fix.edits),
        )
        for fix in _fixer(document.analysis).fixes_for(document.analysis, diagnostic)
    ]


def _fix_all(
    server: Server, document: OpenDocument[Any], kind: types.CodeActionKind, asked: bool
) -> list[types.CodeAction]:
    action = types.CodeAction("Apply all safe fixes", kind)
    if not asked and _can_wait_for_edit(server.client):
        action.data = {"uri": document.uri, "version": document.version}
        return [action]
    is_small = len(document.text) <= _LARGEST_FIXED_UNASKED
    if (asked or is_small) and (edits := _all_edits(document)):
        action.edit = workspace_edit(server.client, document, edits)
        return [action]
    return []


def _can_wait_for_edit(client: Client) -> bool:
    later = client.announced("text_document.code_action.resolve_support.properties") or ()
    return "edit" in later and bool(client.announced("text_document.code_action.data_support"))


def _has_several_safe_fixes(analysis: Analysis, diagnostics: list[Diagnostic]) -> bool:
    fixes_for = _fixer(analysis).fixes_for
    errors = (each for each in diagnostics if each.severity == "error")
    fixable = (each for each in errors if any(fix.safe for fix in fixes_for(analysis, each)))
    return bool(next(fixable, None) and next(fixable, None))


def _all_edits(document: OpenDocument[Any]) -> list[Edit]:
    return difference(document.text, _fixer(document.analysis).fix_all(document.text))


def _is_among(kind: str, wanted: Sequence[str]) -> bool:
    """Kinds form a tree: "source" takes in "source.fixAll"."""
    return any(not each or (kind + ".").startswith(each + ".") for each in wanted)

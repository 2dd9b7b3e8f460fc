"""Fixes that add or remove braces."""

from wlp4.semantics.fixes.control.lines import Lines, UnfixableError, block, if_else
from wlp4.semantics.fixes.control.placing import replace
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.semantics.fixes.control.scopes import declared_in
from wlp4.semantics.fixes.editing import insert
from wlp4.semantics.fixes.survey import has_braces
from wlp4.syntax.tree import Block, If, Node, While
from wlp4.text.diagnostics import Edit


def add_else(rewrite: Rewrite, statement: Node) -> list[Edit]:
    assert isinstance(statement, If)
    if has_braces(statement.then):
        return [Edit(statement.last.span, "} else {}")]
    # Without braces, the `else` could attach itself to an inner `if`.
    return _braced(rewrite, statement)


def add_braces(rewrite: Rewrite, keyword: Node) -> list[Edit]:
    owner = rewrite.survey.statement_at(keyword.first.start)
    if not isinstance(owner, If | While):
        raise UnfixableError
    return _braced(rewrite, owner)


def _braced(rewrite: Rewrite, statement: If | While) -> list[Edit]:
    return replace(rewrite, statement, _with_braces(rewrite, statement))


def _with_braces(rewrite: Rewrite, statement: If | While) -> Lines:
    rewrite.attempt("add braces", statement)
    test = rewrite.source(statement.test)
    if isinstance(statement, While):
        return block(f"while ({test})", _body(rewrite, statement.body))
    return if_else(test, _body(rewrite, statement.then), _body(rewrite, statement.otherwise))


def _body(rewrite: Rewrite, body: Block | None) -> Lines:
    """A whole chain of `else if` is mended at once."""
    items = rewrite.items(body)
    if body and not has_braces(body) and isinstance(inner := body.statements[0], If | While):
        return items[0].around(_with_braces(rewrite, inner))
    return rewrite.copy(items)


def brace_in_place(rewrite: Rewrite, statement: Node) -> list[Edit]:
    """Braces for its bodies that lack them, and for theirs, with no other change."""
    edits, pending = [], [statement]
    while pending:
        owner = pending.pop()
        rewrite.attempt("brace in place", owner)
        for body in owner.children():
            if isinstance(body, Block) and not has_braces(body):
                edits += [insert(body.first.start, "{ "), insert(body.last.end, " }")]
                pending += body.statements
    return edits


def remove_braces(rewrite: Rewrite, brace: Node) -> list[Edit]:
    """Its declarations must leave first, or they would be seen by the code that follows."""
    body = rewrite.survey.statement_at(brace.first.start)
    if not isinstance(body, Block) or declared_in(body):
        raise UnfixableError
    return replace(rewrite, rewrite.survey.parents[body], rewrite.copy(rewrite.items(body)))

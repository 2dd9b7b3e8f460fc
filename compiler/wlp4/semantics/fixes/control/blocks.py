"""Fixes that add or remove braces."""

from wlp4.semantics.fixes.control.rewrite import Rewrite, UnfixableError, has_braces
from wlp4.semantics.fixes.control.scopes import declared_in
from wlp4.syntax.tree import Block, If, Node, While
from wlp4.text.diagnostics import Edit


def add_else(rewrite: Rewrite, statement: Node) -> list[Edit]:
    assert isinstance(statement, If)
    if has_braces(statement.then) and statement.last.text:
        return [Edit(statement.last.span, "} else {}")]
    # Without braces, the `else` could attach itself to an inner `if`.
    return _braced(rewrite, statement)


def add_braces(rewrite: Rewrite, keyword: Node) -> list[Edit]:
    owner = rewrite.around(keyword.first.start)[-1]
    if not isinstance(owner, If | While):
        raise UnfixableError
    return _braced(rewrite, owner)


def _braced(rewrite: Rewrite, statement: If | While) -> list[Edit]:
    return [rewrite.replace(statement, _with_braces(rewrite, statement))]


def _with_braces(rewrite: Rewrite, statement: If | While) -> list[str]:
    test = rewrite.source(statement.test)
    if isinstance(statement, While):
        return rewrite.block(f"while ({test})", _body(rewrite, statement.body))
    return rewrite.if_else(
        test, _body(rewrite, statement.then), _body(rewrite, statement.otherwise)
    )


def _body(rewrite: Rewrite, block: Block | None) -> list[str]:
    """A whole chain of `else if` is mended at once."""
    items = rewrite.items(block)
    if block and not has_braces(block) and isinstance(inner := block.statements[0], If | While):
        return items[0].around(_with_braces(rewrite, inner))
    return rewrite.copy(items)


def remove_braces(rewrite: Rewrite, brace: Node) -> list[Edit]:
    """Its declarations must leave first, or they would be seen by the code that follows."""
    *_, owner, block = rewrite.around(brace.first.start)
    if not isinstance(block, Block) or declared_in(block):
        raise UnfixableError
    return [rewrite.replace(owner, rewrite.copy(rewrite.items(block)))]

"""Fixes that rewrite the one statement that holds a habit."""

from wlp4.semantics.fixes.control.expressions import branch, simple_statement
from wlp4.semantics.fixes.control.jumps import plain_loop
from wlp4.semantics.fixes.control.rewrite import Loop, Rewrite, UnfixableError
from wlp4.syntax.tree import If, Node, Statement
from wlp4.text.diagnostics import Edit


def spell_out(rewrite: Rewrite, node: Node) -> list[Edit]:
    """A habit in a declaration gets no fix until the declaration's own fix has split it."""
    path = [each for each in rewrite.path(node) if isinstance(each, Statement)]
    statement = path[-1]
    if isinstance(path[-2], Loop):
        statement = path[-2]
    if isinstance(statement, Loop):
        lines = plain_loop(rewrite, statement)
    elif isinstance(statement, If):
        then = rewrite.copy(rewrite.items(statement.then))
        otherwise = rewrite.copy(rewrite.items(statement.otherwise))
        lines = branch(rewrite, statement.test, then, otherwise)
    else:
        lines = simple_statement(rewrite, statement)
    return [rewrite.replace(statement, lines)]


def remove_jumps(rewrite: Rewrite, jump: Node) -> list[Edit]:
    loops = rewrite.loops_around(jump)
    if not loops:
        raise UnfixableError
    return spell_out(rewrite, loops[-1])

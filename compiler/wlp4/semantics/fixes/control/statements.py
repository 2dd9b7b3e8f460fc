"""Fixes that rewrite the one statement that holds a habit."""

from wlp4.semantics.fixes.control.blocks import brace_in_place
from wlp4.semantics.fixes.control.expressions import branch, simple_statement
from wlp4.semantics.fixes.control.jumps import plain_loop
from wlp4.semantics.fixes.control.lines import UnfixableError
from wlp4.semantics.fixes.control.placing import replace
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.semantics.fixes.control.switches import plain_switch
from wlp4.syntax.c_tree import ExpressionStatement, Loop, Switch
from wlp4.syntax.tree import Call, If, Node
from wlp4.text.diagnostics import Edit


def spell_out(rewrite: Rewrite, node: Node) -> list[Edit]:
    """A habit in a declaration gets no fix until the declaration's own fix has split it."""
    if rewrite.site.form == "range":
        raise UnfixableError  # What C makes of `a < b < c` is never what was meant.
    statement = rewrite.survey.statement_at(node.first.start)
    if isinstance(owner := rewrite.survey.parents[statement], Loop):
        statement = owner
    rewrite.attempt("spell out", statement)
    # Statements without braces all end at one place, where only one can be rewritten in a round.
    if rewrite.is_tall(statement) and (braces := brace_in_place(rewrite, statement)):
        return braces
    match statement:
        case _ if isinstance(statement, Loop):
            lines = plain_loop(rewrite, statement)
        case Switch():
            lines = plain_switch(rewrite, statement)
        case If():
            then = rewrite.copy(rewrite.items(statement.then))
            otherwise = rewrite.copy(rewrite.items(statement.otherwise))
            lines = branch(rewrite, statement.test, then, otherwise)
        case ExpressionStatement(value=Call() as call) if not _is_defined(rewrite, call):
            raise UnfixableError  # `unused = exit(1);` would only hide what was meant.
        case _:
            lines = simple_statement(rewrite, statement)
    return replace(rewrite, statement, lines)


def remove_jumps(rewrite: Rewrite, jump: Node) -> list[Edit]:
    if jump not in rewrite.survey.loops:
        raise UnfixableError
    innermost, _ = rewrite.survey.loops[jump]
    return spell_out(rewrite, innermost)


def _is_defined(rewrite: Rewrite, call: Call) -> bool:
    return rewrite.site.document.find_procedure(call.first.text) is not None

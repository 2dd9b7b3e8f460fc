"""Fixes that leave a procedure with one `return`, at its end."""

from wlp4.semantics.fixes.control.jumps import jumps_from, without_returns
from wlp4.semantics.fixes.control.rewrite import Rewrite, UnfixableError
from wlp4.syntax.c_tree import BareStatement
from wlp4.syntax.tree import Node, walk
from wlp4.text.diagnostics import Edit


def return_once(rewrite: Rewrite, _: Node) -> list[Edit]:
    procedure = rewrite.procedure
    if procedure.first.kind != "int":
        raise UnfixableError
    statements = procedure.body.statements
    first = next(index for index, each in enumerate(statements) if "return" in jumps_from(each))
    items = rewrite.items(procedure.body)[first : len(statements)]
    # The comments above the first statement and beside the last are outside the replaced text.
    items[0] = items[0]._replace(above=[])
    items[-1] = items[-1]._replace(beside="")
    ending = Node(statements[first].first, statements[-1].last)
    return [rewrite.replace(ending, without_returns(rewrite, items))]


def add_return(rewrite: Rewrite, _: Node) -> list[Edit]:
    return [rewrite.append("return 0;")]


def return_integer(rewrite: Rewrite, void: Node) -> list[Edit]:
    body = rewrite.procedure.body
    edits = [Edit(void.span, rewrite.dialect)]
    edits += [
        Edit(node.first.span, "return 0")
        for node in walk(body)
        if isinstance(node, BareStatement) and node.first.kind == "return"
    ]
    if not (body.statements and body.statements[-1].first.kind == "return"):
        edits.append(rewrite.append("return 0;"))
    return edits

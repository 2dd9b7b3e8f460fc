"""Fixes that leave a procedure with one `return`, at its end."""

from wlp4.semantics.fixes.control.exits import exits_in
from wlp4.semantics.fixes.control.jumps import sequence
from wlp4.semantics.fixes.control.lines import UnfixableError
from wlp4.semantics.fixes.control.placing import append, replace
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.syntax.c_tree import BareStatement
from wlp4.syntax.tree import Node
from wlp4.text.diagnostics import Edit


def return_once(rewrite: Rewrite, _: Node) -> list[Edit]:
    procedure = rewrite.procedure
    if procedure.first.kind != "int":
        raise UnfixableError
    rewrite.attempt("return once", procedure)
    statements, exits = procedure.body.statements, exits_in(rewrite.survey).possible
    first = next(index for index, each in enumerate(statements) if "return" in exits[each])
    items = rewrite.items(procedure.body)[first : len(statements)]
    # The comments above the first statement and beside the last are outside the replaced text.
    items[0] = items[0]._replace(above=[])
    items[-1] = items[-1]._replace(beside="")
    ending = Node(statements[first].first, statements[-1].last)
    rewrite.result = rewrite.declare("result")
    lines = [*sequence(rewrite, items, {"return": ()}), f"return {rewrite.result};"]
    return replace(rewrite, ending, lines)


def add_return(rewrite: Rewrite, _: Node) -> list[Edit]:
    return [append(rewrite.site, "return 0;")]


def return_integer(rewrite: Rewrite, void: Node) -> list[Edit]:
    body = rewrite.procedure.body
    edits = [Edit(void.span, rewrite.site.document.dialect)]
    edits += [
        Edit(node.first.span, "return 0")
        for node in rewrite.survey.statements
        if isinstance(node, BareStatement) and node.first.kind == "return"
    ]
    if not (body.statements and body.statements[-1].first.kind == "return"):
        edits.append(append(rewrite.site, "return 0;"))
    return edits

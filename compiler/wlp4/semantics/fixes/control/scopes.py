"""Keeping each name on its own variable when code moves between C's scopes."""

from wlp4.semantics.fixes.control.expressions import assign_to, simple_statement
from wlp4.semantics.fixes.control.rewrite import Lines, Rewrite, UnfixableError
from wlp4.syntax.c_tree import CDeclaration, For
from wlp4.syntax.tree import Block, Call, Declaration, Name, Node, Statement, Variable, walk


def declared_in(scope: Block | For | None) -> list[Variable]:
    """The variables of the scope itself, not of those inside it."""
    return [
        part.variable if isinstance(part, Declaration) else part
        for statement in (scope.children() if scope else ())
        for part in _declarators(statement)
    ]


def require_no_capture(loop: Statement) -> None:
    """A loop's test and steps may move into its body, where no declaration must hide a name."""
    parts = loop.children()
    hidden = {v.name.text for part in parts if isinstance(part, Block) for v in declared_in(part)}
    for part in parts:
        if not isinstance(part, Block) and any(_spelling(node) in hidden for node in walk(part)):
            raise UnfixableError


def loop_start(rewrite: Rewrite, loop: For) -> Lines:
    """What a `for` does first. Its variables become the procedure's."""
    lines: Lines = []
    for statement in loop.start:
        if isinstance(statement, CDeclaration) and statement.sizes:
            raise UnfixableError
        if not isinstance(statement, Declaration | CDeclaration):
            lines += simple_statement(rewrite, statement)
        elif statement.first.kind != "int":
            raise UnfixableError
        for part in _declarators(statement):
            if isinstance(part, Declaration):
                lines += assign_to(rewrite, _hoist(rewrite, loop, part.variable), part.value)
            else:
                _hoist(rewrite, loop, part)
    return lines


def _declarators(statement: Node) -> list[Declaration | Variable]:
    if isinstance(statement, CDeclaration):
        return statement.parts
    return [statement] if isinstance(statement, Declaration) else []


def _hoist(rewrite: Rewrite, loop: For, variable: Variable) -> str:
    name = variable.name.text
    namesakes = [n for n in walk(rewrite.procedure) if _spelling(n) == name and n is not variable]
    outermost = [*rewrite.procedure.parameters, *declared_in(rewrite.procedure.body)]
    visible = [*outermost, *_enclosing_variables(rewrite, loop)]
    rivals = [
        node
        for node in namesakes
        if isinstance(node, Call)
        or (isinstance(node, Name) and node.variable is None)
        or node in visible
    ]
    if not rivals and name not in rewrite.declared:
        rewrite.declared[name] = variable.type
        return name
    if len(rivals) == 1 and rivals[0] in outermost and _is_spare(rewrite, rivals[0], variable):
        return name
    fresh = rewrite.declare(name, variable.type)
    rewrite.rename(variable, fresh)
    return fresh


def _enclosing_variables(rewrite: Rewrite, loop: For) -> list[Variable]:
    scopes = [node for node in rewrite.path(loop)[:-1] if isinstance(node, Block | For)]
    return [variable for scope in scopes for variable in declared_in(scope)]


def _is_spare(rewrite: Rewrite, outer: Node, variable: Variable) -> bool:
    """Has `outer` been used for the last time when `variable` is declared?"""
    if not isinstance(outer, Variable) or outer.type is not variable.type:
        return False
    # The variable's own loop is the last of these. An outer one may come round to earlier code.
    since = rewrite.loops_around(variable)[0].first.start
    uses = [n for n in walk(rewrite.procedure) if isinstance(n, Name) and n.variable is outer]
    return outer not in rewrite.exposed and all(n.last.start < since for n in [outer, *uses])


def _spelling(node: Node) -> str | None:
    if isinstance(node, Variable):
        return node.name.text
    return node.first.text if isinstance(node, Name | Call) else None

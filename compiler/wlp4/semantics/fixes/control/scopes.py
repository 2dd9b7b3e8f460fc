"""Keeping each name on its own variable when code moves between C's scopes."""

from wlp4.semantics.fixes.control.expressions import assign_to, simple_statement
from wlp4.semantics.fixes.control.lines import Lines, UnfixableError
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.syntax.c_tree import For, Loop, declarators_of
from wlp4.syntax.tree import Block, Call, Name, Variable, walk


def declared_in(block: Block | None) -> list[Variable]:
    """The variables of the block itself, not of those inside it."""
    statements = block.statements if block else ()
    return [part.variable for statement in statements for part in declarators_of(statement)]


def require_no_capture(loop: Loop) -> None:
    """A loop's test and steps may move into its body, where no declaration must hide a name."""
    hidden = {variable.name.text for variable in declared_in(loop.body)}
    for node in (node for part in loop.children() if part is not loop.body for node in walk(part)):
        if isinstance(node, Name | Call | Variable):
            name = node.name if isinstance(node, Variable) else node.first
            if name.text in hidden:
                raise UnfixableError


def loop_start(rewrite: Rewrite, loop: For) -> Lines:
    """What a `for` does first. Its variables become the procedure's."""
    lines: Lines = []
    for statement in loop.start:
        parts = declarators_of(statement)
        if not parts:
            lines += simple_statement(rewrite, statement)
        elif statement.first.kind != "int" or any(part.sizes for part in parts):
            raise UnfixableError
        for part in parts:
            name = _hoist(rewrite, loop, part.variable)
            lines += assign_to(rewrite, name, part.value) if part.value else []
    return lines


def _hoist(rewrite: Rewrite, loop: For, variable: Variable) -> str:
    """The name under which it joins the procedure's variables."""
    names, name = rewrite.survey.names, variable.name.text
    outermost, hidden = names.outermost.get(name), names.hidden.get(variable)
    if name not in names.foreign:
        if outermost is None and hidden is None and name not in rewrite.declared:
            rewrite.declared[name] = variable.type
            return name
        if hidden and hidden is outermost and _is_spare(rewrite, hidden, loop, variable):
            return name
    fresh = rewrite.declare(name, variable.type)
    rewrite.renamings.add(variable, fresh)
    return fresh


def _is_spare(rewrite: Rewrite, outer: Variable, loop: For, variable: Variable) -> bool:
    """Has `outer` been used for the last time when `loop` declares `variable`?"""
    if outer.type is not variable.type or outer in rewrite.effects.exposed:
        return False
    # A loop around this one may come round to earlier code.
    _, since = rewrite.survey.loops.get(loop, (loop, loop))
    uses = rewrite.survey.names.uses[outer]
    return (uses[-1] if uses else outer).last.start < since.first.start

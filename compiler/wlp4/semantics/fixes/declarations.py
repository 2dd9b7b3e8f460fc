"""Fixes that bring declarations to WLP4's one form, at the top of the procedure."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.editing import insert, safe_fix, source
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.surroundings import ancestors, is_in_braces, names_in
from wlp4.semantics.fixes.trust import is_whole
from wlp4.syntax.c_tree import CDeclaration, CLiteral, DoWhile, For
from wlp4.syntax.tree import (
    Call,
    Declaration,
    Dereference,
    Expression,
    Index,
    Node,
    Null,
    Number,
    Return,
    Type,
    Variable,
    While,
    walk,
)
from wlp4.text.diagnostics import Edit, Fix, Span, apply_edits


class _Part(NamedTuple):
    """One of the variables that a statement declares."""

    variable: Variable
    value: Expression | None
    size: Expression | None


def missing_initialiser(site: Site) -> Iterator[Fix]:
    for part in _parts(site.node):
        value = "NULL" if part.variable.type is Type.POINTER else "0"
        yield safe_fix(f"Add `= {value}`", insert(part.variable.last.end, f" = {value}"))


def several_names(site: Site) -> Iterator[Fix]:
    if site.node and (parts := _parts(site.node)):
        text = editing.separator(site, site.node).join(_declared(site, part) for part in parts)
        edit = editing.replace_keeping_comments(site, site.node.span, text)
        yield safe_fix("Declare each variable by itself", edit)


def initialiser_expression(site: Site) -> Iterator[Fix]:
    """All the values become assignments at once, since each may depend on those before."""
    assert site.procedure is not None
    leading = editing.leading_declarations(site.procedure)
    if site.node not in leading:
        yield from move_to_top(site)
        return
    edits, assignments = [], []
    for statement in leading:
        parts = _parts(statement)
        if not parts or any(part.size for part in parts):
            return
        computed = [part for part in parts if part.value and not _is_constant(part.value)]
        if computed:
            assignments += [_assigned(site, part) for part in computed]
            plain = [part._replace(value=None) if part in computed else part for part in parts]
            text = editing.separator(site, statement).join(_declared(site, each) for each in plain)
            edits.append(Edit(statement.span, text))
    added = editing.declare_at_top(site, assignments)
    if all(comment in added.text for e in edits for comment in editing.comments_in(site, e.span)):
        yield safe_fix("Assign the value after the declarations", *edits, added)


def move_to_top(site: Site) -> Iterator[Fix]:
    procedure, node = site.procedure, site.node
    if not (procedure and node and _parts(node) and is_in_braces(site, node)):
        return
    statements = _run_from(procedure.body.statements, node)
    parts = [part for statement in statements for part in _parts(statement)]
    # An array that moves up must not depend on what ran before it.
    if any(part.size and not _is_constant(part.size) for part in parts):
        yield from array_declaration(site)
        return
    names = names_in(procedure)
    renamed: dict[Variable, str] = {}
    for variable in (part.variable for part in parts if part.variable in names.clashing):
        renamed[variable] = editing.fresh_name(site, variable.name.text, renamed.values())
    if renamed and not is_whole(procedure):
        return
    renames = [
        Edit(token.span, name)
        for variable, name in renamed.items()
        for token in (variable.name, *(use.first for use in names.uses[variable]))
    ]
    repeats = any(isinstance(each, While | For | DoWhile) for each in ancestors(site, node))
    moved: list[str] = []
    edits = [edit for edit in renames if edit.span.start > statements[-1].last.start]
    for statement in statements:
        edits.append(_leave_assignments(site, statement, repeats, renames, moved))
    title = "Move the declaration to the top" + (", under a new name" if renamed else "")
    yield safe_fix(title, editing.declare_at_top(site, moved), *edits)


def array_declaration(site: Site) -> Iterator[Fix]:
    node, procedure = site.node, site.procedure
    if isinstance(node, Variable):
        if node.type is Type.POINTER and node.first.kind == "int":
            whole = Span(node.first.start, site.diagnostic.span.end)
            text = f"{site.document.dialect}* {node.name.text}"
            yield safe_fix("Take a pointer", editing.replace_keeping_comments(site, whole, text))
        return
    parts = _parts(node)
    if len(parts) > 1:
        yield from several_names(site)
    elif parts and node and procedure and node in procedure.body.statements:
        variable, _, size = parts[0]
        words = editing.words_in(site.document.source.chunk_at(site.base))
        release = _before_return(site, f"delete [] {variable.name.text};")
        if size and release and "sizeof" not in words:
            value = f"new {site.document.dialect}[{source(site, size)}]"
            text = editing.declaration(site, variable.name.text, Type.POINTER, value)
            edit = editing.replace_keeping_comments(site, node.span, text)
            yield safe_fix("Allocate the array with `new`", edit, *release)


def _before_return(site: Site, release: str) -> list[Edit]:
    """Edits that release memory once the result is known; none unless there is one way out."""
    assert site.procedure is not None
    last = site.procedure.body.statements[-1]
    exits = [node for node in walk(site.procedure) if node.first.kind == "return"]
    if not (isinstance(last, Return) and exits == [last] and is_whole(site.procedure)):
        return []
    gap = editing.separator(site, last)
    if not any(isinstance(node, Call | Dereference | Index) for node in walk(last)):
        return [insert(last.first.start, release + gap)]
    result = editing.fresh_name(site, "result")
    text = gap.join([f"{result} = {source(site, last.value)};", release, f"return {result};"])
    return [
        editing.declare_at_top(site, editing.declaration(site, result)),
        editing.replace_keeping_comments(site, last.span, text),
    ]


def _leave_assignments(
    site: Site, statement: Node, repeats: bool, renames: list[Edit], moved: list[str]
) -> Edit:
    """Add the statement's declarations to `moved`. In a loop, even a constant is assigned."""
    assignments = []
    for part in _parts(statement):
        if part.value and (repeats or not _is_constant(part.value)):
            assignments.append(_assigned(site, part, renames))
            part = part._replace(value=None)
        moved.append(_declared(site, part, renames))
    if assignments:
        text = editing.separator(site, statement).join(assignments)
        return editing.replace_keeping_comments(site, statement.span, text)
    line_end = editing.end_of_line(site, statement.last.end)
    top_has_lines = editing.declare_at_top(site, "").text.strip(" ")
    if line_end and top_has_lines and editing.starts_line(site, statement.first.start):
        moved[-1] += source(site, Span(statement.last.end, line_end)).rstrip()
        return editing.remove(site, statement.span, through=line_end)
    return editing.remove(site, statement.span)


def _run_from(body: Sequence[Node], first: Node) -> list[Node]:
    """Late declarations that follow one another are reported as one."""
    if first not in body:
        return [first]
    return list(takewhile(_parts, body[body.index(first) :]))


def _parts(statement: Node | None) -> list[_Part]:
    """There are none while the type is one that WLP4 lacks."""
    if not isinstance(statement, Declaration | CDeclaration) or statement.first.kind != "int":
        return []
    if isinstance(statement, Declaration):
        statement = CDeclaration(statement.first, statement.last, [statement], [])
    parts: list[_Part] = []
    for node in statement.parts:
        variable, value = (
            (node.variable, node.value) if isinstance(node, Declaration) else (node, None)
        )
        parts.append(_Part(variable, value, None))
    for size in statement.sizes:
        index = sum(part.variable.last.start < size.first.start for part in parts) - 1
        parts[index] = parts[index]._replace(size=size)
    odd = any(p.variable.type is Type.UNKNOWN or (p.size and p.value) for p in parts)
    return [] if odd else parts


def _declared(site: Site, part: _Part, renames: Sequence[Edit] = ()) -> str:
    name = _renamed(site, part.variable.name.span, renames)
    if part.size:
        return f"{site.document.dialect} {name}[{source(site, part.size)}];"
    value = _renamed(site, part.value.span, renames) if part.value else None
    return editing.declaration(site, name, part.variable.type, value)


def _assigned(site: Site, part: _Part, renames: Sequence[Edit] = ()) -> str:
    assert part.value is not None
    name = _renamed(site, part.variable.name.span, renames)
    return f"{name} = {_renamed(site, part.value.span, renames)};"


def _renamed(site: Site, span: Span, renames: Sequence[Edit]) -> str:
    inside = [
        Edit(place.shifted(-span.start), name)
        for place, name in renames
        if span.start <= place.start < span.end
    ]
    return apply_edits(source(site, span), inside)


def _is_constant(value: Expression) -> bool:
    return isinstance(value, Number | Null | CLiteral)

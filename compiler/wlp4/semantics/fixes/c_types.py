"""The fix for a type that WLP4 lacks. It is safe only where no value can change."""

from collections.abc import Iterator

from wlp4.semantics.fixes.editing import source
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.surroundings import ancestors, names_in, parent_of
from wlp4.semantics.fixes.trust import is_whole
from wlp4.syntax.c_tree import CAssignment, CBinary, CDeclaration, CUnary, LibraryStatement
from wlp4.syntax.tokens import CHARACTER
from wlp4.syntax.tree import (
    AddressOf,
    Assignment,
    Comparison,
    Declaration,
    Expression,
    Node,
    Parenthesized,
    Procedure,
    Return,
    Type,
    Variable,
    walk,
    without_parentheses,
)
from wlp4.text.diagnostics import Edit, Fix

_INTEGERS = frozenset({"bool", "char", "int", "long", "short", "size_t", "unsigned"})


def c_type(site: Site) -> Iterator[Fix]:
    span, dialect = site.diagnostic.span, site.document.dialect
    words = set(source(site, span).split()) - {"const", "signed"}
    if not words <= _INTEGERS:
        return
    safe = words <= {dialect}
    if words in ({"bool"}, {"char"}) and site.procedure and is_whole(site.procedure):
        values = _values_held(site, site.procedure, words == {"char"})
        fits = _is_truth if words == {"bool"} else _is_character
        safe = values is not None and all(fits(site, without_parentheses(v)) for v in values)
    yield Fix(f"Change the type to `{dialect}`", (Edit(span, dialect),), safe)


def _values_held(site: Site, procedure: Procedure, is_char: bool) -> list[Expression] | None:
    """Every value that is given this type, if they can all be seen."""
    if site.node is None or site.node.first is procedure.first:
        returned = [node.value for node in walk(procedure) if isinstance(node, Return)]
        return None if is_char else returned
    if site.node in procedure.parameters:
        return None
    declarations = [
        n for n in ancestors(site, site.node) if isinstance(n, Declaration | CDeclaration)
    ]
    if not declarations:
        return None
    values = [node.value for node in walk(declarations[-1]) if isinstance(node, Declaration)]
    for variable in (node for node in walk(declarations[-1]) if isinstance(node, Variable)):
        if variable.type is not Type.INT:
            return None
        for use in names_in(procedure).uses[variable]:
            user = parent_of(site, use)
            if isinstance(user, Assignment) and user.target is use:
                values.append(user.value)
            elif _depends_on_type(user):
                return None
    return values


def _depends_on_type(user: Node | None) -> bool:
    if isinstance(user, LibraryStatement):
        return user.name.text != "printf"
    if isinstance(user, CUnary):
        return user.operator.kind in ("++", "--")
    return isinstance(user, AddressOf | CAssignment | Parenthesized)


def _is_truth(site: Site, value: Expression) -> bool:
    if isinstance(value, CUnary | CBinary):
        return value.operator.kind in ("!", "&&", "||")
    return isinstance(value, Comparison) or source(site, value) in ("0", "1", "true", "false")


def _is_character(site: Site, value: Expression) -> bool:
    text = source(site, value)
    is_small = text.isdecimal() and len(text) <= 3 and int(text) < 128
    return is_small or (value.first is value.last and value.first.kind == CHARACTER)

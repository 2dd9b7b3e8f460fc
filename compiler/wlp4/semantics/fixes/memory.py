"""Fixes for C's ways to get and release memory."""

from collections.abc import Iterator

from wlp4.semantics.fixes.editing import insert, replace_keeping_comments, safe_fix, source
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.surroundings import parent_of
from wlp4.syntax.c_tree import Cast, ExpressionStatement, SizeOf
from wlp4.syntax.tree import Binary, Call, Expression, Node, walk, without_parentheses
from wlp4.text.diagnostics import Edit, Fix


def new_without_size(site: Site) -> Iterator[Fix]:
    yield safe_fix("Add the size `[1]`", insert(site.diagnostic.span.end, "[1]"))


def delete_without_brackets(site: Site) -> Iterator[Fix]:
    yield safe_fix("Add `[]`", insert(site.diagnostic.span.end, " []"))


def cast_malloc(site: Site) -> Iterator[Fix]:
    assert isinstance(site.node, Cast)
    call = site.node.operand
    if isinstance(call, Call) and not site.document.find_procedure("malloc"):
        yield from (safe_fix("Replace `malloc` with `new`", edit) for edit in _as_new(site, call))


def library_call(site: Site) -> Iterator[Fix]:
    """A name is reported once in a procedure, so the fix is for every call of it."""
    name = source(site, site.diagnostic.span)
    if site.procedure is None or name not in ("malloc", "free"):
        return
    rewrite, keyword = (_as_new, "new") if name == "malloc" else (_as_delete, "delete []")
    calls = [n for n in walk(site.procedure) if isinstance(n, Call) and n.first.text == name]
    if edits := [edit for call in calls for edit in rewrite(site, call)]:
        yield safe_fix(f"Replace `{name}` with `{keyword}`", *edits)


def _as_new(site: Site, call: Call) -> Iterator[Edit]:
    parent = parent_of(site, call)
    whole: Node = parent if isinstance(parent, Cast) else call
    if len(call.arguments) == 1 and (count := _element_count(site, call.arguments[0])):
        yield replace_keeping_comments(site, whole.span, f"new {site.document.dialect}[{count}]")


def _as_delete(site: Site, call: Call) -> Iterator[Edit]:
    if len(call.arguments) == 1 and isinstance(parent_of(site, call), ExpressionStatement):
        pointer = source(site, call.arguments[0])
        yield replace_keeping_comments(site, call.span, f"delete [] {pointer}")


def _element_count(site: Site, size: Expression) -> str | None:
    """The other factors of a product that has one `sizeof(int)`."""
    factors: list[Expression] = []
    size = without_parentheses(size)
    while isinstance(size, Binary) and size.operator.kind == "*":
        factors.append(size.right)
        size = size.left
    factors = [size, *reversed(factors)]
    counts = [f for f in factors if not isinstance(f, SizeOf) or "*" in source(site, f)]
    if len(counts) != len(factors) - 1 or any("malloc" in source(site, f) for f in counts):
        return None
    if len(counts) == 1:
        return source(site, without_parentheses(counts[0]))
    return " * ".join(source(site, count) for count in counts) or "1"

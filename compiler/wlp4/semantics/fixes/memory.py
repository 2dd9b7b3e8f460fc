"""Fixes for C's ways to get and release memory."""

from collections.abc import Iterator

from wlp4.semantics.fixes.arrays import zeroing
from wlp4.semantics.fixes.editing import (
    insert,
    replace_keeping_comments,
    safe_fix,
    separator,
    source,
)
from wlp4.semantics.fixes.names import has_only_integers
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.c_tree import ExpressionStatement, Malloc, factors_of, is_sizeof
from wlp4.syntax.tree import (
    Assignment,
    Call,
    Dereference,
    Expression,
    Index,
    Name,
    Node,
    Number,
    Type,
    without_parentheses,
)
from wlp4.text.diagnostics import Fix


def new_without_size(site: Site) -> Iterator[Fix]:
    if not site.form:
        yield safe_fix("Add the size `[1]`", insert(site.diagnostic.span.end, "[1]"))


def delete_without_brackets(site: Site) -> Iterator[Fix]:
    yield safe_fix("Add `[]`", insert(site.diagnostic.span.end, " []"))


def malloc(site: Site) -> Iterator[Fix]:
    assert isinstance(site.node, Malloc)
    if not site.document.find_procedure(site.node.call.first.text):
        yield from _as_new(site, site.node, site.node.call)


def library_call(site: Site) -> Iterator[Fix]:
    call = site.survey.calls.get(site.diagnostic.span.start)
    if call is None:
        return
    if call.first.text != "free":
        yield from _as_new(site, call, call)
    elif len(call.arguments) == 1 and isinstance(site.survey.parents[call], ExpressionStatement):
        text = f"delete [] {source(site, call.arguments[0])}"
        edit = replace_keeping_comments(site, call.span, text)
        yield safe_fix("Replace `free` with `delete []`", edit)


def _as_new(site: Site, whole: Node, call: Call) -> Iterator[Fix]:
    name = call.first.text
    if (name, len(call.arguments)) not in (("malloc", 1), ("calloc", 2)):
        return
    factors = [factor for size in call.arguments for factor in factors_of(size)]
    counts = [factor for factor in factors if not _is_size_of_integer(site, factor)]
    if len(counts) != len(factors) - 1 or any(map(is_sizeof, counts)):
        return
    if len(counts) == 1:
        count = source(site, without_parentheses(counts[0]))
    else:
        count = " * ".join(source(site, each) for each in counts) or "1"
    edits = [replace_keeping_comments(site, whole.span, f"new {site.document.dialect}[{count}]")]
    if name == "calloc":
        statement = site.survey.parents[whole]
        if not _can_zero_after(site, statement, counts):
            return
        loop = zeroing(site, statement.first.text, 0, count)
        edits.append(insert(statement.last.end, separator(site, statement) + loop))
    yield safe_fix(f"Replace `{name}` with `new`", *edits)


def _is_size_of_integer(site: Site, factor: Expression) -> bool:
    """`sizeof(int)`, `sizeof(*p)` or `sizeof(p[0])`."""
    if not is_sizeof(factor):
        return False
    if not isinstance(factor, Call):
        return "*" not in source(site, factor)
    match factor.arguments:
        case [Dereference(operand=Name() as name) | Index(array=Name() as name)]:
            variable = site.survey.names.outermost.get(name.first.text)
            is_pointer = variable is not None and variable.type is Type.POINTER
            return is_pointer and has_only_integers(site)
    return False


def _can_zero_after(site: Site, statement: Node, counts: list[Expression]) -> bool:
    return (
        isinstance(statement, Assignment)
        and isinstance(statement.target, Name)
        and site.survey.is_in_braces(statement)
        and all(isinstance(count, Name | Number) for count in counts)
    )

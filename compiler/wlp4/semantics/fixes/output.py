"""The fix for `printf`, `puts` and `cout`, where `println` and `putchar` print the very same."""

import re
from collections.abc import Iterator

from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.expressions import character_codes
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.surroundings import has_only_integers, is_in_braces
from wlp4.syntax.c_tree import CAssignment, CLiteral, CUnary, LibraryStatement
from wlp4.syntax.tokens import CHARACTER, STRING
from wlp4.syntax.tree import Call, Expression, GetChar, Type, walk
from wlp4.text.diagnostics import Fix

# A printf format, and the values for its conversions.
_Format = tuple[str, list[Expression]]


def c_output(site: Site) -> Iterator[Fix]:
    node = site.node
    assert isinstance(node, LibraryStatement)
    read = {"printf": _printf, "puts": _puts, "cout": _cout}.get(node.name.text)
    found = read(site, node) if read else None
    statements = _statements(site, *found) if found else None
    if not statements or (len(statements) > 1 and not is_in_braces(site, node)):
        return
    # printf works out all its values before it prints anything.
    is_late = node.name.text == "printf" and not (
        len(node.values) == 2 and editing.source(site, node.values[1]) in statements[0]
    )
    if is_late and any(map(_has_effects, node.values)):
        return
    text = editing.separator(site, node).join(statements)
    was = editing.source(site, node)
    if len(statements) > 2 and editing.starts_line(site, node.first.start) and was.isprintable():
        text = f"// {was}{editing.separator(site, node)}{text}"
    edit = editing.replace_keeping_comments(site, node.span, text)
    yield editing.safe_fix("Print with `println` and `putchar`", edit)


def _printf(site: Site, node: LibraryStatement) -> _Format | None:
    text = _text_of(site, node.values[0])
    return None if text is None else (text, node.values[1:])


def _puts(site: Site, node: LibraryStatement) -> _Format | None:
    text = _text_of(site, node.values[0])
    return None if text is None else (text.replace("%", "%%") + "\n", node.values[1:])


def _cout(site: Site, node: LibraryStatement) -> _Format | None:
    pieces, values = [], []
    for value in node.values:
        if (text := _text_of(site, value)) is not None:
            pieces.append(text.replace("%", "%%"))
        elif _prints_as_number(site, value):
            pieces.append("%ld" if site.document.dialect == "long" else "%d")
            values.append(value)
        else:
            return None
    return "".join(pieces), values


def _statements(site: Site, format_: str, values: list[Expression]) -> list[str] | None:
    length = "ll?" if site.document.dialect == "long" else ""
    pending = values[::-1]
    statements = []
    for piece in re.findall(f"%{length}[di]\n|%[c%]|.", format_, re.DOTALL):
        if piece == "%":
            return None
        if len(piece) == 1 or piece == "%%":
            statements.append(f"putchar({ord(piece[0])});")
        elif pending and pending[-1].type is not Type.POINTER:
            keyword = "putchar" if piece == "%c" else "println"
            statements.append(f"{keyword}({editing.source(site, pending.pop())});")
        else:
            return None
    return None if pending else statements


def _text_of(site: Site, value: Expression) -> str | None:
    written = editing.source(site, value)
    if isinstance(value, CLiteral) and written == "endl":
        return "\n"
    if not isinstance(value, CLiteral) or value.first.kind not in (STRING, CHARACTER):
        return None
    codes = character_codes(written[1:-1])
    return None if codes is None or 0 in codes else "".join(map(chr, codes))


def _prints_as_number(site: Site, value: Expression) -> bool:
    """`cout` goes by the type, and prints a `char` as a character."""
    if isinstance(value, Call):
        callee = site.document.find_procedure(value.first.text)
        return callee is not None and callee.procedure.first.kind == "int"
    has_text = any(node.first.kind in (STRING, CHARACTER) for node in walk(value))
    return has_only_integers(site) and not has_text


def _has_effects(value: Expression) -> bool:
    return any(
        isinstance(node, Call | GetChar | CAssignment)
        or (isinstance(node, CUnary) and node.operator.kind in ("++", "--"))
        for node in walk(value)
    )

"""Fixes that remove what WLP4 does not need, or respell it."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import count

from wlp4.semantics.document import Document
from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.editing import safe_fix, source
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.surroundings import is_in_braces
from wlp4.syntax.c_statements import C_TYPES
from wlp4.syntax.tokens import BAD_NAME, KEYWORDS
from wlp4.text.buffer import LINE_BREAK
from wlp4.text.diagnostics import Edit, Fix, Span, quoted

_PREAMBLE = re.compile(r"\ufeff?\s*(?:#\s*include|using\b|\w[\w *]*\(.*\);)")


def empty_statement(site: Site) -> Iterator[Fix]:
    if site.node and is_in_braces(site, site.node):
        yield safe_fix("Remove `;`", editing.remove(site, site.diagnostic.span))


def void_parameters(site: Site) -> Iterator[Fix]:
    yield safe_fix("Remove `void`", Edit(site.diagnostic.span, ""))


def else_after_while(site: Site) -> Iterator[Fix]:
    yield Fix("Replace `while` with `if`", (Edit(site.diagnostic.span, "if"),))


def include(site: Site) -> Iterator[Fix]:
    """A header of the user's own may hold code."""
    line = source(site, site.diagnostic.span)
    if "/*" not in line:
        yield Fix("Remove the `#include`", (_remove_line(site),), safe="<" in line)


def using_namespace(site: Site) -> Iterator[Fix]:
    yield safe_fix("Remove `using namespace`", _remove_line(site))


def prototype(site: Site) -> Iterator[Fix]:
    name = re.search(r"(\w+)\s*\(", source(site, site.diagnostic.span))
    is_defined = bool(name and site.document.find_procedure(name[1]))
    yield Fix("Remove the prototype", (_remove_line(site),), safe=is_defined)


def _remove_line(site: Site) -> Edit:
    """The last of a group of such lines takes the blank line after the group with it."""
    buffer = site.document.buffer
    edit = editing.remove(site, site.diagnostic.span)
    below = buffer.line_of(site.base + edit.span.end)
    if edit.text or below + 1 >= buffer.line_count or buffer.line_text(below).strip():
        return edit
    above = buffer.line_of(site.base + edit.span.start) - 1
    while above >= 0 and _PREAMBLE.match(buffer.line_text(above)):
        above -= 1
    if above >= 0 and buffer.line_text(above).strip():
        return edit
    return Edit(Span(edit.span.start, buffer.line_start(below + 1) - site.base), "")


def block_comment(site: Site) -> Iterator[Fix]:
    span = site.diagnostic.span
    written = source(site, span)
    if len(written) < 4 or not written.endswith("*/"):
        return
    line_break = editing.newline(site) + editing.indentation(site, span.start)
    text = line_break.join(f"// {line}".rstrip() for line in _comment_lines(written))
    rest = source(site, Span(span.end, editing.line_around(site, span.end).end))
    edits = [Edit(span, text)]
    if editing.end_of_line(site, span.end) is None:
        whole = Span(span.start, span.end + len(rest) - len(rest.lstrip()))
        if editing.starts_line(site, span.start) or "/*" in rest or LINE_BREAK.search(written):
            edits = [Edit(whole, text + line_break)]
        else:
            gap = "" if source(site, Span(span.start - 1, span.start)) in " (" else " "
            edits = [Edit(whole, gap), editing.insert(span.end + len(rest), f" {text}")]
    yield safe_fix("Rewrite with `//`", *edits)


def _comment_lines(comment: str) -> list[str]:
    """Without the marks, and without a column of stars."""
    first, *others = LINE_BREAK.split(comment[2:-2].strip("*"))
    filled = [line for line in others if line.strip()]
    if all(line.lstrip().startswith("*") for line in filled):
        others = [line.lstrip()[1:].removeprefix(" ") for line in others]
    else:
        margin = min(len(line) - len(line.lstrip()) for line in filled)
        others = [line[margin:] for line in others]
    return "\n".join([first.strip(), *others]).strip().split("\n")


def invalid_name(site: Site) -> Iterator[Fix]:
    """The word changes all through the file, so every scope stays as it was."""
    written = source(site, site.diagnostic.span)
    name, places = _respellings(site.document, site.document.buffer.text)[written]
    edits = (Edit(place.shifted(-site.base), name) for place in places)
    yield safe_fix(f"Rename {quoted(written)} to {quoted(name)}", *edits)


@lru_cache(maxsize=1)
def _respellings(document: Document, _version: str) -> dict[str, tuple[str, list[Span]]]:
    taken = set(KEYWORDS | C_TYPES)
    places: dict[str, list[Span]] = {}
    for chunk in document.source.chunks:
        for token in chunk.tokens:
            taken.add(token.text)
            if token.kind == BAD_NAME:
                span = token.span.shifted(document.source.base(chunk))
                places.setdefault(token.text, []).append(span)
    found = {}
    for written, spans in places.items():
        name = stem = _camel_case(written)
        numbers = count(2)
        while name in taken:
            name = f"{stem}{next(numbers)}"
        taken.add(name)
        found[written] = name, spans
    return found


def _camel_case(written: str) -> str:
    plain = unicodedata.normalize("NFKD", written).encode("ascii", "ignore").decode()
    first, *others = re.findall(r"[A-Za-z0-9]+", plain) or [""]
    name = first + "".join(word[0].upper() + word[1:] for word in others)
    return name if name[:1].isalpha() else f"v{name}"

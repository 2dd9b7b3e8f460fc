"""Reading and writing source in the file's own style. Offsets count from the site's base."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import chain, count, takewhile

from wlp4.semantics.fixes.site import Site
from wlp4.syntax.c_tree import CDeclaration
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.tokens import KEYWORDS, Token
from wlp4.syntax.tree import Declaration, Node, Procedure, Statement, Type
from wlp4.text.diagnostics import Edit, Fix, Span

_SPACES = re.compile(r"[ \t]*")
_FIRST_INDENT = re.compile(r"\{[^\r\n]*[\r\n]+([ \t]+)[^\s*]")
_LINE_TAIL = re.compile(r"[ \t]*(?://[^\r\n]*)?(?=[\r\n]|\Z)")
_COMMENT_OR_LITERAL = re.compile(r"""(//[^\r\n]*)|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""")


def safe_fix(title: str, *edits: Edit) -> Fix:
    return Fix(title, edits, safe=True)


def insert(offset: int, text: str) -> Edit:
    return Edit(Span(offset, offset), text)


def source(site: Site, of: Node | Token | Span) -> str:
    start, end = of if isinstance(of, Span) else of.span
    return site.document.buffer.text[site.base + start : site.base + end]


def newline(site: Site) -> str:
    return site.document.buffer.newline


def indent_unit(site: Site) -> str:
    found = _FIRST_INDENT.search(site.document.buffer.text)
    return found[1] if found else "  "


def line_around(site: Site, offset: int) -> Span:
    """The line, without its ending."""
    buffer = site.document.buffer
    line = buffer.line_of(site.base + offset)
    return Span(buffer.line_start(line), buffer.line_end(line)).shifted(-site.base)


def indentation(site: Site, offset: int) -> str:
    """That of the line which holds `offset`."""
    found = _SPACES.match(site.document.buffer.text, site.base + line_around(site, offset).start)
    return found[0] if found else ""


def starts_line(site: Site, offset: int) -> bool:
    return offset == line_around(site, offset).start + len(indentation(site, offset))


def end_of_line(site: Site, offset: int) -> int | None:
    """Where the line ends, if only space or a comment follows `offset` on it."""
    found = _LINE_TAIL.match(site.document.buffer.text, site.base + offset)
    return found.end() - site.base if found else None


def separator(site: Site, statement: Node) -> str:
    """What goes between `statement` and a new neighbour."""
    start = statement.first.start
    return newline(site) + indentation(site, start) if starts_line(site, start) else " "


def comments_in(site: Site, span: Span) -> list[str]:
    return [found for found in _COMMENT_OR_LITERAL.findall(source(site, span)) if found]


def replace_keeping_comments(site: Site, span: Span, text: str) -> Edit:
    """Comments in `span` that `text` lacks go on lines before it."""
    line_break = newline(site) + indentation(site, span.start)
    lost = [comment + line_break for comment in comments_in(site, span) if comment not in text]
    return Edit(span, "".join(lost) + text)


def remove(site: Site, span: Span, through: int | None = None) -> Edit:
    """Take out `span`, and its line if nothing else is on it. Comments stay.

    Text from the end of `span` up to `through` goes too, even a comment.
    """
    if comments_in(site, span):
        kept = replace_keeping_comments(site, span, "").text
        return Edit(Span(span.start, through or span.end), kept)
    span = Span(span.start, through or span.end)
    line = Span(line_around(site, span.start).start, line_around(site, span.end).end)
    before, after = (
        source(site, Span(line.start, span.start)),
        source(site, Span(span.end, line.end)),
    )
    if before.strip():
        return Edit(Span(line.start + len(before.rstrip()), span.end), "")
    if after.strip():
        return Edit(Span(span.start, line.end - len(after.lstrip())), "")
    ending = 2 if source(site, Span(line.end, line.end + 2)) == "\r\n" else 1
    return Edit(
        Span(line.start, min(line.end + ending, len(site.document.buffer.text) - site.base)), ""
    )


def fresh_name(site: Site, stem: str, avoid: Collection[str] = ()) -> str:
    """`stem`, or else `stem2` and so on: the first that means nothing here."""
    used = words_in(site.document.source.chunk_at(site.base + site.diagnostic.span.start))
    return next(
        name
        for name in chain([stem], (f"{stem}{number}" for number in count(2)))
        if not (name in used or name in KEYWORDS or name in site.reserved or name in avoid)
        and site.document.find_procedure(name) is None
    )


@lru_cache(maxsize=1)
def words_in(chunk: Chunk) -> frozenset[str]:
    return frozenset(token.text for token in chunk.tokens)


def declaration(site: Site, name: str, of: Type = Type.INT, value: str | None = None) -> str:
    value = value or ("NULL" if of is Type.POINTER else "0")
    return f"{of.spelled(site.document.dialect)} {name} = {value};"


def declare_at_top(site: Site, declarations: str | Iterable[str]) -> Edit:
    """Add whole declarations, such as "int n = 0;", after those that open the procedure."""
    assert site.procedure is not None
    body = site.procedure.body
    leading = leading_declarations(site.procedure)
    after = leading[-1].last.end if leading else body.first.end
    line_end = end_of_line(site, after)
    if line_end is None:
        gap = " "
    elif body.statements:
        gap = newline(site) + indentation(site, body.statements[0].first.start)
    else:
        gap = newline(site) + indent_unit(site)
    lines = [declarations] if isinstance(declarations, str) else declarations
    return insert(line_end or after, "".join(gap + line for line in lines))


@lru_cache(maxsize=1)
def leading_declarations(procedure: Procedure) -> list[Statement]:
    statements = procedure.body.statements
    return list(takewhile(lambda each: isinstance(each, Declaration | CDeclaration), statements))

"""The fixes for one error, and applying every safe fix to a program."""

import re
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.semantics.fixes import fixers
from wlp4.semantics.fixes.control import fixers as control
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.trust import may_rewrite
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.tree import Node, Procedure
from wlp4.text.diagnostics import Diagnostic, Edit, Fix, Span, apply_edits

_FIXERS = fixers.FIXERS | control.FIXERS

# Rounds grow with how deeply habits nest, not with how many there are.
_MOST_ROUNDS = 500
# These go first, each kind alone in its procedure, so that later fixes meet plainer text.
_FIRST = (
    *("pasted-character", "block-comment", "invalid-name", "c-library", "c-type", "boolean"),
    *("nullptr", "array-declaration", "initialiser-expression"),
)
# One variable serves all of these in a procedure, so the rest wait for the first to declare it.
_SHARE_A_VARIABLE = frozenset({"call-statement", "early-return"})

_DECLARATION = re.compile(r"\b(?:int|long)\b[ *]*(\w+) = ")
_ONLY_DECLARATIONS = re.compile(r"(?:\s+(?:int|long)\*? \w+ = \w+;(?:[ \t]*//[^\r\n]*+)?)+")


class Fixed(NamedTuple):
    text: str
    codes: list[str]
    """The code of each error that was mended."""


def fixes_for(document: Document, diagnostic: Diagnostic) -> list[Fix]:
    """Offsets, in the diagnostic and the fixes, are those of the file."""
    return [] if document.source.cut_short else _fixes_at(_Sites(document).of(diagnostic))


def fix_all(text: str) -> str:
    return apply_safe_fixes(text).text


def apply_safe_fixes(text: str) -> Fixed:
    """Round by round, since a fix may uncover a habit, or leave one for another fix."""
    codes: list[str] = []
    seen: set[int] = set()
    while hash(text) not in seen and len(seen) < _MOST_ROUNDS:
        seen.add(hash(text))
        edits: list[Edit] = []
        for code, fix in _compatible_fixes(Document(text)):
            codes.append(code)
            edits += fix.edits
        # Where insertions meet, declarations go before statements.
        text = apply_edits(text, sorted(edits, key=_only_declares, reverse=True))
    return Fixed(text, codes)


def _fixes_at(site: Site) -> list[Fix]:
    fixer = _FIXERS.get(site.diagnostic.code)
    made = fixer(site) if fixer and may_rewrite(site) else ()
    return [fix.shifted(site.base) for fix in (*site.diagnostic.fixes, *made)]


def _compatible_fixes(document: Document) -> Iterator[tuple[str, Fix]]:
    """Safe fixes that touch neither the same text nor the same new name."""
    if document.source.cut_short:
        return
    sites = _Sites(document)
    claimed: list[Span] = []
    declared: defaultdict[Procedure | None, set[str]] = defaultdict(set)
    tops: defaultdict[Procedure | None, set[int]] = defaultdict(set)
    busy: dict[Procedure | None, str] = {}
    for error in sorted(_errors(document), key=_urgency):
        site, code = sites.of(error), error.code
        names = declared[site.procedure]
        if busy.get(site.procedure, code) != code or _touches(claimed, error.span):
            continue
        if code not in _SHARE_A_VARIABLE:
            site = replace(site, reserved=names)
        fix = next((fix for fix in _fixes_at(site) if fix.safe), None)
        if fix is None:
            continue
        spans = _claims(site, fix)
        new = {name for edit in fix.edits for name in _DECLARATION.findall(edit.text)}
        places = [edit.span.start for edit in fix.edits if _only_declares(edit)]
        if (
            new & names
            or any(_touches(claimed, span) for span in spans)
            or any(_is_inside(claimed, place) for place in places)
            or any(start < top < end for top in tops[site.procedure] for start, end in spans)
        ):
            continue
        tops[site.procedure].update(places)
        for span in spans:
            insort(claimed, span)
        names |= new if site.procedure else set()
        if code in _FIRST:
            busy[site.procedure] = code
        yield code, fix


def _errors(document: Document) -> list[Diagnostic]:
    """Habits past the limit on a file's diagnostics are among them."""
    found = {(each.code, each.span): each for each in document.diagnostics()}
    if any(code == "too-many-errors" for code, _ in found):
        for chunk in document.source.chunks:
            for error in document.syntax_of(chunk).diagnostics:
                error = error.shifted(document.source.base(chunk))
                found[error.code, error.span] = error
    return [each for each in found.values() if each.severity == "error"]


def _urgency(error: Diagnostic) -> tuple[int, int]:
    return _FIRST.index(error.code) if error.code in _FIRST else len(_FIRST), error.span.start


def _claims(site: Site, fix: Fix) -> list[Span]:
    """The text that no other fix may touch. Any number may add declarations at one place."""
    spans = [edit.span for edit in fix.edits if not _only_declares(edit)]
    if site.diagnostic.code not in control.FIXERS:
        return spans
    spans += [site.node.span.shifted(site.base)] if site.node else []
    return [Span(min(span.start for span in spans), max(span.end for span in spans))]


def _only_declares(edit: Edit) -> bool:
    return edit.span.start == edit.span.end and bool(_ONLY_DECLARATIONS.fullmatch(edit.text))


def _is_inside(claimed: list[Span], offset: int) -> bool:
    index = bisect_left(claimed, Span(offset, offset))
    return index > 0 and claimed[index - 1].end > offset


def _touches(claimed: list[Span], span: Span) -> bool:
    """Spans that only meet count too, unless neither is an insertion."""
    index = bisect_left(claimed, span)
    return any(
        (other.start < span.end and span.start < other.end)
        or (span.start == span.end and other.start <= span.start <= other.end)
        or (other.start == other.end and span.start <= other.start <= span.end)
        for other in claimed[max(index - 1, 0) : index + 1]
    )


class _Sites:
    """Finds the node and procedure that an error is about."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._nodes: dict[Chunk, dict[tuple[str, Span], Node]] = {}

    def of(self, error: Diagnostic) -> Site:
        document = self._document
        chunk = document.source.chunk_at(error.span.start)
        if chunk not in self._nodes:
            habits = document.syntax_of(chunk).habits
            self._nodes[chunk] = {(habit.code, habit.span): habit.node for habit in habits}
        base = document.source.base(chunk)
        located = document.procedure_at(error.span.start)
        error = error.shifted(-base)
        node = self._nodes[chunk].get((error.code, error.span))
        return Site(document, base, error, node, located.procedure if located else None)

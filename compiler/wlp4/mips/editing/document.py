"""An assembly file, kept up to date across edits."""

from collections.abc import Iterator
from itertools import islice

from wlp4.mips.assembler import AssemblyError, LabelProblem, assemble
from wlp4.mips.assembly import Item, Label
from wlp4.mips.editing.habits import line_errors
from wlp4.mips.editing.lines import Line, parse_line
from wlp4.mips.editing.listing import Listing
from wlp4.mips.editing.warnings import find_warnings
from wlp4.mips.source import assemble_source
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Edit, Fix, Related, Span
from wlp4.text.limits import MAX_DIAGNOSTICS, MAX_EXPLAINED_SIZE, MAX_WARNINGS
from wlp4.text.spelling import closest


class AssemblyDocument:
    """Lines count from 0, and offsets are those of the file."""

    def __init__(self, text: str) -> None:
        self.buffer = Buffer(text)
        self.disabled_warnings: frozenset[str] = frozenset()
        self._listing: Listing | None = None

    @property
    def listing(self) -> Listing:
        if self._listing is None:
            self._listing = Listing(self.buffer, self._parse(range(self.buffer.line_count)))
        return self._listing

    @property
    def lines(self) -> list[Line]:
        return self.listing.lines

    def edit(self, start: int, end: int, text: str) -> None:
        """Replace the characters from `start` to `end`, and reparse the lines that held them."""
        buffer = self.buffer
        # After a CR, the edit may split or join a CRLF.
        first = buffer.line_of(start - 1 if buffer.text[start - 1 : start] == "\r" else start)
        stop = buffer.line_of(end) + 1
        buffer.edit(start, end, text)
        if self._listing is not None:
            lines = self._listing.lines
            added = buffer.line_count - len(lines)
            lines[first:stop] = self._parse(range(first, stop + added))
            self._listing = Listing(buffer, lines)

    def diagnostics(self) -> list[Diagnostic]:
        """Errors and warnings in the order of the file, with their fixes."""
        text = self.buffer.text
        if len(text) > MAX_EXPLAINED_SIZE and (unexplained := assemble_source(text)[1]):
            return unexplained
        errors = list(islice(line_errors(self.listing), MAX_DIAGNOSTICS))
        errors += islice(_label_errors(self.listing), MAX_DIAGNOSTICS - len(errors))
        warnings = find_warnings(self.listing, self.disabled_warnings)
        return sorted([*errors, *islice(warnings, MAX_WARNINGS)], key=lambda each: each.span)

    def _parse(self, numbers: range) -> list[Line]:
        texts = [self.buffer.line_text(number) for number in numbers]
        parsed = {text: parse_line(text) for text in set(texts)}
        return [parsed[text] for text in texts]


def _label_errors(listing: Listing) -> Iterator[Diagnostic]:
    for problem in dict.fromkeys(_label_problems(listing)):
        code, message, name, item, other = problem
        span = _span_of(listing, name, item, -1)
        related = (Related(_span_of(listing, name, other, 0), "defined here"),) if other else ()
        fixes: tuple[Fix, ...] = ()
        if code == "undefined-label" and (meant := closest(name, listing.labels)):
            message += f": did you mean `{meant}`?"
            fixes = (Fix(f"Change to `{meant}`", (Edit(span, meant),)),)
        yield Diagnostic(code, message, span, related=related, fixes=fixes)


def _label_problems(listing: Listing) -> list[LabelProblem]:
    items: list[Item] = []
    for number, line in enumerate(listing.lines):
        if line.labels:
            items += (Label(label.text, number) for label in line.labels)
        if line.item:
            # Only an item with a label can be blamed, so only it needs its line.
            items.append(line.item._replace(origin=number) if line.reference else line.item)
    try:
        assemble(items)
    except AssemblyError as error:
        return [problem for problem in error.problems if _is_its_own(problem, listing)]
    return []


def _is_its_own(problem: LabelProblem, listing: Listing) -> bool:
    """Not just a second word on a line that is already reported."""
    item = problem.item
    return isinstance(item, Label) or not (item.origin is None or listing.lines[item.origin].broken)


def _span_of(listing: Listing, name: str, item: Item, occurrence: int) -> Span:
    number = item.origin or 0
    line = listing.lines[number]
    tokens = line.labels if isinstance(item, Label) else line.tokens
    return listing.place(number, [span for text, span in tokens if text == name][occurrence])

"""Assembling a source file: its text to a module, or to all of its errors."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import islice

from wlp4.mips.assembler import AssemblyError, LabelProblem, assemble
from wlp4.mips.assembly import Export, Import, Instruction, Item, Label
from wlp4.mips.module import Module
from wlp4.mips.parser import parse_assembly
from wlp4.mips.scanner import scan_line
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Related, Span
from wlp4.text.limits import MAX_DIAGNOSTICS


def assemble_source(
    text: str, *, merl: bool = True, words_only: bool = False
) -> tuple[Module | None, list[Diagnostic]]:
    """The module, or None and the errors in order. Only MERL can hold imports and exports."""
    items, diagnostics = parse_assembly(text)
    if len(diagnostics) == MAX_DIAGNOSTICS:
        return None, diagnostics  # The rest was not read, so its labels would seem undefined.
    problems = [] if merl else _link_directives(items)
    if words_only:
        diagnostics += islice(_instructions(items, Buffer(text)), MAX_DIAGNOSTICS)
    try:
        module = assemble(items)
        if not diagnostics and not problems:
            return module, []
    except AssemblyError as error:
        problems += error.problems
    problems.sort(key=lambda problem: problem.item.origin or 0)
    diagnostics += _place(list(dict.fromkeys(problems))[:MAX_DIAGNOSTICS], Buffer(text))
    diagnostics.sort(key=lambda diagnostic: diagnostic.span)
    return None, diagnostics[:MAX_DIAGNOSTICS]


def _link_directives(items: list[Item]) -> list[LabelProblem]:
    message = "a label can be imported or exported only when assembling to MERL"
    return [
        LabelProblem("needs-merl", message, item.name, item)
        for item in items
        if isinstance(item, (Import, Export))
    ]


def _instructions(items: list[Item], buffer: Buffer) -> Iterator[Diagnostic]:
    for item in items:
        if isinstance(item, Instruction) and item.origin:
            tokens = scan_line(
                buffer.line_text(item.origin - 1), buffer.line_start(item.origin - 1)
            )
            span = next(span for text, span in tokens if text == item.name)
            message = f"only `.word` is allowed here: encode this `{item.name}` as a number"
            yield Diagnostic("words-only", message, span)


def _place(problems: list[LabelProblem], buffer: Buffer) -> Iterator[Diagnostic]:
    """Each problem as a diagnostic on the name that it concerns."""

    @cache
    def token_starts(line: int) -> dict[str, list[int]]:
        starts = defaultdict(list)
        for text, span in scan_line(buffer.line_text(line - 1), buffer.line_start(line - 1)):
            starts[text].append(span.start)
        return starts

    def span_of(name: str, item: Item, occurrence: int) -> Span:
        token = name + ":" if isinstance(item, Label) else name
        start = token_starts(item.origin)[token][occurrence]
        return Span(start, start + len(name))

    for code, message, name, item, other in problems:
        related = (Related(span_of(name, other, 0), "defined here"),) if other else ()
        # The last on its line: an operand follows the opcode, which may be spelled the same.
        yield Diagnostic(code, message, span_of(name, item, -1), related=related)

"""Assembling a source file: its text to a module, or to all of its errors."""

from wlp4.mips.assembler import AssemblyError, LabelProblem, assemble
from wlp4.mips.assembly import Export, Import, Item, Label
from wlp4.mips.module import Module
from wlp4.mips.parser import parse_assembly
from wlp4.mips.scanner import scan_line
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Related, Span
from wlp4.text.limits import MAX_DIAGNOSTICS


def assemble_source(text: str, *, merl: bool = True) -> tuple[Module | None, list[Diagnostic]]:
    """The module, or None and the errors in order. Only MERL can hold imports and exports."""
    items, diagnostics = parse_assembly(text)
    problems = [] if merl else _link_directives(items)
    try:
        module = assemble(items)
        if not diagnostics and not problems:
            return module, []
    except AssemblyError as error:
        problems += error.problems
    buffer = Buffer(text)
    problems.sort(key=lambda problem: problem.item.origin or 0)
    diagnostics += [_diagnostic(problem, buffer) for problem in problems[:MAX_DIAGNOSTICS]]
    diagnostics.sort(key=lambda diagnostic: diagnostic.span)
    return None, diagnostics[:MAX_DIAGNOSTICS]


def _link_directives(items: list[Item]) -> list[LabelProblem]:
    message = "a label can be imported or exported only when assembling to MERL"
    return [
        LabelProblem("needs-merl", message, item.name, item)
        for item in items
        if isinstance(item, (Import, Export))
    ]


def _diagnostic(problem: LabelProblem, buffer: Buffer) -> Diagnostic:
    code, message, name, item, other = problem
    related = [Related(_spans(name, other, buffer)[0], "defined here")] if other else []
    return Diagnostic(code, message, _spans(name, item, buffer)[-1], related=tuple(related))


def _spans(name: str, item: Item, buffer: Buffer) -> list[Span]:
    """Where the item's line defines `name` if the item is a label, and else where it uses it."""
    assert item.origin is not None
    line = item.origin - 1
    tokens = scan_line(buffer.line_text(line), buffer.line_start(line))
    wanted = name + ":" if isinstance(item, Label) else name
    return [Span(span.start, span.start + len(name)) for text, span in tokens if text == wanted]

"""Variables that are never read, and procedures that are never called."""

import re
from collections.abc import Iterator

from wlp4.semantics.linkage import WAIN, Linkage, Unit
from wlp4.syntax.source_file import SourceFile
from wlp4.syntax.tree import Assignment, Call, Declaration, GetChar, walk
from wlp4.text.diagnostics import Diagnostic, Edit, Fix, Span, quoted

_REST_OF_LINE = re.compile(r"[ \t]*(\r\n?|\n)")


def unused_variables(unit: Unit, source: SourceFile) -> Iterator[Diagnostic]:
    usage, procedure = unit.checked.usage, unit.procedure
    if len(usage.read) == len(unit.checked.variables):
        return
    # The language fixes wain's parameters, needed or not.
    parameters = [] if unit.name == WAIN else procedure.parameters
    declarations = {
        node.variable: node for node in procedure.body.statements if type(node) is Declaration
    }
    for variable in (*parameters, *declarations):
        if variable in usage.read:
            continue
        writes = usage.writes.get(variable, ())
        if any(map(_swallows_a_result, writes)):
            continue
        name, declaration = quoted(variable.name.text), declarations.get(variable)
        fixes: tuple[Fix, ...] = ()
        if declaration and not writes:
            span = _with_its_line(declaration.span, source.buffer.text, source.base(unit.chunk))
            fixes = (Fix(f"Remove {name}", (Edit(span, ""),)),)
        kind = "variable" if declaration else "parameter"
        how = "assigned but never read" if writes else "never used"
        message = f"the {kind} {name} is {how}"
        yield Diagnostic("unused-variable", message, variable.name.span, "warning", fixes=fixes)


def unused_procedure(unit: Unit, linkage: Linkage) -> Diagnostic | None:
    callers = linkage.callers.get(unit.name, ())
    if unit.name == WAIN or any(caller is not unit for caller in callers):
        return None
    name = quoted(unit.name)
    message = f"the procedure {name} is " + ("called only by itself" if callers else "never called")
    fix = Fix(f"Remove {name}", (Edit(unit.procedure.span, ""),))
    return Diagnostic("unused-procedure", message, unit.procedure.name.span, "warning", (), (fix,))


def _swallows_a_result(write: Assignment) -> bool:
    """A call is no statement in WLP4, so its result has to go somewhere."""
    return any(isinstance(node, Call | GetChar) for node in walk(write.value))


def _with_its_line(span: Span, text: str, base: int) -> Span:
    """`span`, which counts from `base`, or its whole line if that holds nothing else."""
    start, end = span.shifted(base)
    while text[start - 1] in " \t":
        start -= 1
    rest = _REST_OF_LINE.match(text, end)
    return Span(start, rest.end()).shifted(-base) if rest and text[start - 1] in "\r\n" else span

"""The warnings that depend on one procedure alone. It must be free of errors."""

from itertools import islice

from wlp4.semantics.linkage import Unit
from wlp4.semantics.lints.flow import certain_faults
from wlp4.semantics.lints.loops import constant_loops
from wlp4.semantics.lints.unused import unused_variables
from wlp4.syntax.source_file import SourceFile
from wlp4.text.diagnostics import Diagnostic
from wlp4.text.limits import MAX_WARNINGS


def lint_procedure(unit: Unit, source: SourceFile) -> list[Diagnostic]:
    return [
        *islice(unused_variables(unit, source), MAX_WARNINGS),
        *islice(constant_loops(unit.checked.usage), MAX_WARNINGS),
        *certain_faults(unit),
    ]

"""Assembling a file for a command, which ends if the file has errors."""

from wlp4.cli.excerpts import refusal
from wlp4.cli.sources import Source
from wlp4.mips.module import Module
from wlp4.mips.source import assemble_source
from wlp4.text.limits import MAX_DIAGNOSTICS

_ERRORS_OF_FORM = ("needs-merl", "words-only")
"""These depend on the output that was asked for, which a document does not know."""


def assemble_or_report(source: Source, *, merl: bool = True, words_only: bool = False) -> Module:
    """Assemble, or show the errors on stderr, explained as an editor explains them."""
    module, errors = assemble_source(source.file.text, merl=merl, words_only=words_only)
    if module is not None:
        return module

    from wlp4.mips.editing.document import AssemblyDocument  # Slower, so only for a faulty file.

    document = AssemblyDocument(source.file.text)
    explained = [each for each in document.diagnostics() if each.severity == "error"]
    explained += (each for each in errors if each.code in _ERRORS_OF_FORM)
    errors = sorted(explained or errors, key=lambda each: each.span)[:MAX_DIAGNOSTICS]
    raise refusal(source.name, document.buffer, errors, "ERROR: ")

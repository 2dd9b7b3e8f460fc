"""Analysing WLP4 for a command, which ends if the program has errors."""

from wlp4.cli.excerpts import refusal
from wlp4.cli.sources import Source
from wlp4.semantics.document import Document


def valid_document(source: Source) -> Document:
    """Or show the errors on stderr. Warnings are left to `check`."""
    document = Document(source.file.text)
    if errors := [each for each in document.diagnostics() if each.severity == "error"]:
        raise refusal(source.name, document.buffer, errors)
    return document

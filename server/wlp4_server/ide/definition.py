"""Go to definition."""

from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span
from wlp4_server.ide.cursor import occurrence_at


class Definition(NamedTuple):
    origin: Span
    """The name at the cursor."""
    name: Span
    """That name where it is declared."""
    whole: Span
    """The declaration around `name`."""


def definition(document: Document, offset: int) -> Definition | None:
    found = occurrence_at(document, offset)
    if found is None:
        return None
    return Definition(found.span, found.symbol.name_span, found.symbol.span)

"""The errors of broken lines."""

from collections.abc import Iterator

from wlp4.mips.editing.listing import Listing
from wlp4.mips.parser import parse_assembly
from wlp4.text.diagnostics import Diagnostic


def line_errors(listing: Listing) -> Iterator[Diagnostic]:
    for number, line in enumerate(listing.lines):
        if line.broken:
            yield parse_assembly(line.text)[1][0].shifted(listing.buffer.line_start(number))

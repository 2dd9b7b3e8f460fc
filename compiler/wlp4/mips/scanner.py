"""The tokens of a line of assembly.

A token is any run that looks like one to a reader, valid or not (`$t0`, `0x1g`, `my_label:`), so
that the parser can name the whole of it in a message.
"""

import re
from typing import NamedTuple

from wlp4.text.diagnostics import Span

_TOKEN = re.compile(r"[$.-]?\w+:?|[^ \t\f\v]")


class Token(NamedTuple):
    text: str
    span: Span


def token_texts(line: str) -> list[str]:
    """All that the parser needs of a correct line: spans would take most of its time."""
    return _TOKEN.findall(line.partition(";")[0])


def scan_line(line: str, start: int = 0) -> list[Token]:
    """The same tokens with their spans, for a line that begins at the offset `start`."""
    matches = _TOKEN.finditer(line.partition(";")[0])
    return [Token(match[0], Span(start + match.start(), start + match.end())) for match in matches]

"""Cursor fixtures: `‸` marks the cursor, and `«»` marks spans."""

from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span


class Fixture(NamedTuple):
    text: str
    cursor: int | None
    spans: list[Span]
    """In the order in which they open. They may nest."""

    @property
    def document(self):
        return Document(self.text)


def parse_fixture(marked):
    text, cursor, spans, unclosed = "", None, [], []
    for character in marked:
        if character == "‸":
            assert cursor is None, "a fixture has one cursor"
            cursor = len(text)
        elif character == "«":
            unclosed.append(len(spans))
            spans.append(Span(len(text), len(text)))
        elif character == "»":
            index = unclosed.pop()
            spans[index] = Span(spans[index].start, len(text))
        else:
            text += character
    assert not unclosed, "a « has no »"
    return Fixture(text, cursor, spans)


def in_wain(body):
    """A whole program around `body`, with `a` an int* and `b` an int."""
    return f"int wain(int* a, int b) {{ {body} }}"

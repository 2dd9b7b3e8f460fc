"""The one place where the editor's lines and columns meet our offsets.

Offsets count code points. Columns count code units of the encoding agreed with the editor.
"""

from typing import Any, NamedTuple

from lsprotocol import types

from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Span

_LARGEST_COORDINATE = 2**31 - 1
_CODEC_AND_UNIT_SIZE = {
    "utf-8": ("utf-8", 1),
    "utf-16": ("utf-16-le", 2),
    "utf-32": ("utf-32-le", 4),
}


class Positions(NamedTuple):
    buffer: Buffer
    encoding: str

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        buffer = self.buffer
        if position.line >= buffer.line_count:
            return len(buffer.text)
        start = buffer.line_start(position.line)
        # A character is at least one unit, so the column is no further on than this.
        end = min(start + position.character, buffer.line_end(position.line))
        # It is at most four, so dropping this many never overshoots.
        while (excess := self._units(start, end) - position.character) > 0:
            end -= (excess + 3) // 4
        return end

    def span(self, range_: types.Range) -> Span:
        return Span(*sorted((self.offset(range_.start), self.offset(range_.end))))

    def position(self, offset: int) -> types.Position:
        return types.Position(**self._plain_position(offset))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

    def plain_range(self, span: Span) -> dict[str, dict[str, int]]:
        """`range`, as it is written in JSON."""
        return {"start": self._plain_position(span.start), "end": self._plain_position(span.end)}

    def _plain_position(self, offset: int) -> dict[str, int]:
        buffer = self.buffer
        line = buffer.line_of(offset)
        end = min(offset, buffer.line_end(line))  # No position lies inside a CRLF.
        return {"line": line, "character": self._units(buffer.line_start(line), end)}

    def _units(self, start: int, end: int) -> int:
        text = self.buffer.text
        if text.isascii():  # Python knows this without looking.
            return end - start
        codec, unit_size = _CODEC_AND_UNIT_SIZE[self.encoding]
        return len(text[start:end].encode(codec, "surrogatepass")) // unit_size


def read_position(data: dict[str, Any]) -> types.Position:
    """Bring a position into range. Refusing an edit for it would leave our text out of step."""
    line, character = int(data["line"]), int(data["character"])
    return types.Position(
        min(max(line, 0), _LARGEST_COORDINATE), min(max(character, 0), _LARGEST_COORDINATE)
    )

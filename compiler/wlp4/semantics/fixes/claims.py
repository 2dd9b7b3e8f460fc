"""Keeping the fixes of one round out of each other's text."""

from collections.abc import Iterable

from wlp4.semantics.fixes.editing import Declaring
from wlp4.text.diagnostics import Edit, Span


class Claims:
    """One mark for each character of the file, and one for each gap between two.

    A replacement claims its characters and the gaps inside it, so two may meet. An insertion claims
    its gap and the characters on both sides. Any number of fixes may declare variables in one gap.
    """

    def __init__(self, length: int) -> None:
        self._claimed = bytearray(2 * length + 3)
        self._declared_in = bytearray(len(self._claimed))

    def touch(self, span: Span) -> bool:
        return self._claimed.find(1, *_marks(span)) >= 0

    def take(self, edits: Iterable[Edit], base: int) -> bool:
        """Claim the text of all the edits, whose offsets count from `base`, or else of none."""
        spans, gaps = [], []
        for edit in edits:
            if isinstance(edit, Declaring):
                gaps.append(_gap(base + edit.span.start))
            else:
                spans.append(edit.span.shifted(base))
        if any(map(self.touch, spans)) or any(map(self._covers_declarations, spans)):
            return False
        if any(self._claimed[gap] for gap in gaps):
            return False
        for start, end in map(_marks, spans):
            self._claimed[start:end] = b"\1" * (end - start)
        for gap in gaps:
            self._declared_in[gap] = 1
        return True

    def _covers_declarations(self, span: Span) -> bool:
        return self._declared_in.find(1, *_marks(span)) >= 0


def _gap(offset: int) -> int:
    """The mark for the gap before `offset`. That for the character comes next."""
    return 2 * offset + 1


def _marks(span: Span) -> tuple[int, int]:
    start, end = map(_gap, span)
    return (start + 1, end) if start < end else (start - 1, end + 2)

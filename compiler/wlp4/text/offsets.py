"""A sorted list of offsets that is cheap to edit."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable


class Offsets:
    """Where each line, or each procedure, starts.

    An edit moves every later offset. That move is kept pending, and applied only to the offsets
    between one edit and the next, so typing in one place costs the same in a file of any size.
    """

    def __init__(self, offsets: Iterable[int]) -> None:
        self._stored = _packed(offsets)
        self._pending_from = len(self._stored)
        self._pending = 0

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, index: int) -> int:
        return self._stored[index] + (self._pending if index >= self._pending_from else 0)

    def index_at(self, offset: int) -> int:
        """The index of the last entry that is at most `offset`."""
        stored, split = self._stored, self._pending_from
        if split < len(stored) and offset >= stored[split] + self._pending:
            return bisect_right(stored, offset - self._pending, split) - 1
        return bisect_right(stored, offset, 0, split) - 1

    def replace(self, first: int, stop: int, offsets: list[int], shift: int) -> None:
        """Put `offsets` in place of entries `first` to `stop`, and add `shift` to later ones."""
        stored, split, pending = self._stored, self._pending_from, self._pending
        if pending and split < stop:
            stored[split:stop] = _packed([offset + pending for offset in stored[split:stop]])
        elif pending:
            stored[stop:split] = _packed([offset - pending for offset in stored[stop:split]])
        stored[first:stop] = _packed(offsets)
        self._pending_from = first + len(offsets)
        self._pending += shift


def _packed(offsets: Iterable[int]) -> "array[int]":
    """A fifth of the size of a list, for a file may have millions of lines."""
    return array("q", offsets)

"""Where a debugger wants the machine to stop."""

from typing import NamedTuple


class Traps(NamedTuple):
    breakpoints: frozenset[int] = frozenset()
    """The addresses of instructions to stop before."""
    watches: frozenset[int] = frozenset()
    """The addresses of words to stop after any store to."""


class Trapped(Exception):  # noqa: N818
    """The machine has just stored to the `watched` address or, with none, is at a breakpoint."""

    def __init__(self, watched: int | None = None) -> None:
        super().__init__(watched)
        self.watched = watched

"""Where a debugger wants the machine to stop."""

from typing import NamedTuple


class Shallow(NamedTuple):
    """Breakpoints for one call of a routine: deeper calls, which have less stack, pass them."""

    breakpoints: frozenset[int] = frozenset()
    floor: int = 0
    """The least `$30` at which they count."""


class Traps(NamedTuple):
    breakpoints: frozenset[int] = frozenset()
    """The addresses of instructions to stop before."""
    watches: frozenset[int] = frozenset()
    """The addresses of words to stop after any store to."""
    shallow: Shallow = Shallow()

    def breaks_at(self, pc: int, stack_pointer: int) -> bool:
        if pc in self.breakpoints:
            return True
        return pc in self.shallow.breakpoints and stack_pointer >= self.shallow.floor


NO_TRAPS = Traps()


class Trapped(Exception):  # noqa: N818
    """The machine has just stored to the `watched` address or, with none, is at a breakpoint."""

    def __init__(self, watched: int | None = None) -> None:
        super().__init__(watched)
        self.watched = watched

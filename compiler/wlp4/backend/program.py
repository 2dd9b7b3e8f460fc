"""A linked program, ready to run, with what is needed to explain it in terms of its source.

`call_stack.py` walks its stack. Lines count from 1.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class FrameVariable(NamedTuple):
    """A parameter or local. It lives at `Frame.base + offset`."""

    name: str
    is_pointer: bool
    offset: int


class Routine(NamedTuple):
    """A WLP4 procedure or a routine of the runtime, from address `start` up to `end`."""

    name: str
    start: int
    end: int
    is_runtime: bool = False
    variables: tuple[FrameVariable, ...] = ()


@dataclass(frozen=True, slots=True)
class Program:
    words: Sequence[int]
    """Unsigned. They are loaded at address 0, and execution starts there."""

    takes_array: bool
    """Whether `wain`'s first parameter is a pointer."""

    heap_size: int
    """As given to the runtime, whose `heap_bounds` places it. 0 if the program uses no heap."""

    lines: Sequence[int]
    """The source line of each word of compiled code. The runtime follows those words."""

    routines: Sequence[Routine]
    """In order of address: `wain`, the other procedures, then the runtime."""

    @property
    def runtime_start(self) -> int:
        return 4 * len(self.lines)

    def line_at(self, address: int) -> int | None:
        """None in the runtime, and outside the program."""
        return self.lines[address // 4] if 0 <= address < self.runtime_start else None

    def routine_at(self, address: int) -> Routine | None:
        index = bisect_right(self.routines, address, key=lambda routine: routine.start) - 1
        return self.routines[index] if index >= 0 and address < self.routines[index].end else None

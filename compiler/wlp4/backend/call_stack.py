"""The WLP4 call stack of a stopped program."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from wlp4.backend.program import Program, Routine


class Frame(NamedTuple):
    routine: Routine
    address: int
    """The instruction being executed: in every frame but the innermost, a call."""

    line: int | None
    """None in the runtime."""

    base: int
    """What `$30` was when the routine was entered."""


def walk_stack(
    program: Program, pc: int, registers: Sequence[int], read_word: Callable[[int], int]
) -> Iterator[Frame]:
    """The frames from the innermost out to `wain`, or to where the stack has been overwritten.

    `pc` is the address of an instruction that has not taken effect: the one that faulted, or the
    next to run. Registers and words may be signed or unsigned.
    """
    return iter(())
